//! What a function of any kind is called, and which arguments it takes.

use super::coerce::time_literal;
use super::typed::Typed;
use crate::types::DataType;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// The name in default column names and in SQL.
    pub name: &'static str,
    /// The other names that SQL knows it by.
    pub aliases: &'static [&'static str],
    pub accepts: &'static [Accepts],
    /// How many of the last arguments may be left out.
    pub optional: usize,
    /// Whether the last argument may come any number of times.
    pub repeats: bool,
}

/// What an argument may be. The checker converts it to the type named here, if one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accepts {
    Any,
    Boolean,
    Text,
    /// A text that is known when the verb is applied, such as a unit or a zone.
    Word,
    /// Any integer, as Int64.
    Integer,
    /// Any number, as Float64.
    Float,
    /// Any number, in its own type.
    Number,
    /// A Date or Datetime.
    Dated,
    /// A Date, Datetime, Time or Duration.
    Temporal,
    List,
}

impl Signature {
    pub(super) fn new(name: &'static str, accepts: &'static [Accepts]) -> Self {
        Self { name, aliases: &[], accepts, optional: 0, repeats: false }
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.aliases.contains(&name)
    }

    pub fn check_count(&self, given: usize) -> Result<()> {
        let (least, most) = (self.accepts.len() - self.optional, self.accepts.len());
        let wanted = match (self.repeats, self.optional) {
            _ if given >= least && (given <= most || self.repeats) => return Ok(()),
            (true, _) => format!("at least {least}"),
            (false, 0) => least.to_string(),
            (false, _) => format!("{least} to {most}"),
        };
        let noun = if most == 1 { "argument" } else { "arguments" };
        Err(Error::invalid(format!("{} takes {wanted} {noun}, but got {given}.", self.name)))
    }

    /// The arguments, counted and converted as the signature says.
    pub fn accepted(&self, args: Vec<Typed>) -> Result<Vec<Typed>> {
        self.check_count(args.len())?;
        let Signature { name, accepts, .. } = *self;
        let dated = args.iter().map(|arg| &arg.data_type).find(|it| it.is_dated()).cloned().unwrap_or(DataType::Date);
        let convert =
            |(position, arg): (usize, Typed)| accept(accepts[position.min(accepts.len() - 1)], arg, name, &dated);
        args.into_iter().enumerate().map(convert).collect()
    }
}

/// `dated` is the type that a text is read as where a date is wanted.
pub(super) fn accept(accepts: Accepts, arg: Typed, name: &str, dated: &DataType) -> Result<Typed> {
    let found = arg.data_type.clone();
    let (fits, wanted, converted) = match accepts {
        Accepts::Any => return Ok(arg),
        Accepts::Dated | Accepts::Temporal if arg.as_text().is_some() => {
            return time_literal(arg.as_text().unwrap_or_default(), dated);
        }
        Accepts::Word if arg.as_literal().is_none() => {
            return Err(Error::invalid(format!(
                "{name} needs its format, unit or flags as a fixed text, not as an expression."
            )));
        }
        Accepts::Boolean => (found == DataType::Boolean, "a Boolean", DataType::Boolean),
        Accepts::Text | Accepts::Word => (found == DataType::String, "a String", DataType::String),
        Accepts::Integer => (found.is_integer(), "an integer", DataType::Int64),
        Accepts::Float => (found.is_numeric(), "a number", DataType::Float64),
        Accepts::Number => (found.is_numeric(), "a number", or_if_null(&found, DataType::Int64)),
        Accepts::Dated => (found.is_dated(), "a Date or Datetime", or_if_null(&found, DataType::Datetime(None))),
        Accepts::Temporal => (found.is_temporal(), "a date or time", or_if_null(&found, DataType::Datetime(None))),
        Accepts::List => {
            (matches!(found, DataType::List(_)), "a List", or_if_null(&found, DataType::list(DataType::Null)))
        }
    };
    if !fits && !found.is_null() {
        return Err(Error::type_mismatch(format!(
            "{name} needs {wanted}, but got {found}. Convert it with Expr.cast."
        )));
    }
    Ok(arg.converted(&converted))
}

fn or_if_null(found: &DataType, otherwise: DataType) -> DataType {
    if found.is_null() { otherwise } else { found.clone() }
}
