//! What the definition of a scalar function says, and how a call is checked against it.

use super::coerce::unify;
use super::typed::Typed;
use super::{Accepts, Function, Signature};
use crate::Result;
use crate::types::DataType;

/// All that the checker and the optimizer know of a scalar function.
#[derive(Clone, Copy)]
pub struct Definition {
    pub signature: Signature,
    pub returns: Returns,
    pub nulls: Nulls,
    pub fails: Fails,
    /// Refuses a bad pattern, format or unit when the verb is applied, if it is a literal, rather than at the first row.
    check_words: fn(&[Typed]) -> Result<()>,
}

/// The type of the result.
#[derive(Clone, Copy)]
pub enum Returns {
    Boolean,
    Int64,
    Float64,
    Text,
    Date,
    /// The type of the first argument.
    Subject,
    /// The type that all arguments meet in, to which they are converted.
    Common,
    /// The rule makes the node from the accepted arguments. It may convert them, or rewrite the call as something else.
    ByRule(fn(Function, Vec<Typed>) -> Result<Typed>),
}

/// When the result is null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nulls {
    /// A null subject always gives null, which lets a filter on the result turn an outer join into an inner one.
    /// Arguments that are not null never do.
    IfAnyIs,
    IfAllAre,
    Never,
    /// Possibly for arguments that are not null.
    Maybe,
}

/// Whether some value of a right type is an error. The optimizer moves a call only as far as this allows.
#[derive(Clone, Copy)]
pub enum Fails {
    Never,
    /// Only when the result is outside the range of its type.
    ByOverflow,
    /// For other reasons too, such as a text that is no date.
    ByRefusing,
    /// The answer depends on the checked arguments and on the type of the result.
    Depending(fn(&[Typed], &DataType) -> Fails),
}

impl Fails {
    /// The answer for one call, which is never `Depending`.
    pub fn given(self, args: &[Typed], result: &DataType) -> Self {
        match self {
            Self::Depending(rule) => rule(args, result).given(args, result),
            known => known,
        }
    }

    /// Floats go to infinity where other numbers overflow.
    pub(super) const UNLESS_FLOAT: Self =
        Self::Depending(|_, result| if result.is_float() { Self::Never } else { Self::ByOverflow });

    /// Whether `pattern` is a literal that `is_valid`. One that a parameter or folding has put in was never checked.
    pub(super) fn unless_valid(pattern: &Typed, is_valid: impl FnOnce(&str) -> bool) -> Self {
        let is_sure = pattern.as_literal().is_some() && pattern.as_text().is_none_or(is_valid);
        if is_sure { Self::Never } else { Self::ByRefusing }
    }
}

/// Checks a call of `function`, and gives its typed tree.
pub fn call(function: Function, args: Vec<Typed>) -> Result<Typed> {
    let definition = function.definition();
    let mut args = definition.signature.accepted(args)?;
    (definition.check_words)(&args)?;
    let data_type = match definition.returns {
        Returns::ByRule(rule) => return rule(function, args),
        Returns::Boolean => DataType::Boolean,
        Returns::Int64 => DataType::Int64,
        Returns::Float64 => DataType::Float64,
        Returns::Text => DataType::String,
        Returns::Date => DataType::Date,
        Returns::Subject => args[0].data_type.clone(),
        Returns::Common => {
            args = unify(args)?;
            args[0].data_type.clone()
        }
    };
    Ok(Typed::call(function, args, data_type))
}

/// The definition of a function that is null when any argument is.
pub(super) fn scalar(name: &'static str, accepts: &'static [Accepts], returns: Returns, fails: Fails) -> Definition {
    let signature = Signature::new(name, accepts);
    Definition { signature, returns, nulls: Nulls::IfAnyIs, fails, check_words: |_| Ok(()) }
}

impl Definition {
    pub(super) fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { signature: Signature { aliases, ..self.signature }, ..self }
    }

    pub(super) fn optional(self, optional: usize) -> Self {
        Self { signature: Signature { optional, ..self.signature }, ..self }
    }

    pub(super) fn repeats(self) -> Self {
        Self { signature: Signature { repeats: true, ..self.signature }, ..self }
    }

    pub(super) fn nulls(self, nulls: Nulls) -> Self {
        Self { nulls, ..self }
    }

    pub(super) fn words(self, check_words: fn(&[Typed]) -> Result<()>) -> Self {
        Self { check_words, ..self }
    }
}

/// The argument at `position`, if it is a literal text.
pub(super) fn word(args: &[Typed], position: usize) -> Option<&str> {
    args.get(position).and_then(Typed::as_text)
}

/// The call with its subject converted to `operand`.
pub(super) fn on_subject_as(function: Function, mut args: Vec<Typed>, operand: &DataType, result: DataType) -> Typed {
    args[0] = args[0].clone().converted(operand);
    Typed::call(function, args, result)
}
