//! Every built-in operator and function: its name in text, and the arguments that it takes.
//! The subject is the first argument; the others follow in the order of the public function.

pub mod pattern;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use self::Accepts::{Any, Boolean, Dated, Float, Integer, List, Number, Temporal, Text, Word};
use crate::{Error, Result};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// The checker has a rule for this function.
    ByRule,
}

/// When the result is null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nulls {
    IfAnyIs,
    IfAllAre,
    Never,
    /// Possibly for arguments that are not null.
    Maybe,
}

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// The name in default column names and in SQL.
    pub name: &'static str,
    pub accepts: &'static [Accepts],
    /// How many of the last arguments may be left out.
    pub optional: usize,
    /// Whether the last argument may come any number of times.
    pub repeats: bool,
    pub returns: Returns,
    pub nulls: Nulls,
    /// Whether some value of a right type is an error.
    pub can_fail: bool,
}

const fn takes(name: &'static str, accepts: &'static [Accepts], returns: Returns) -> Signature {
    Signature { name, accepts, optional: 0, repeats: false, returns, nulls: Nulls::IfAnyIs, can_fail: false }
}

const fn float(name: &'static str) -> Signature {
    takes(name, &[Float], Returns::Float64)
}

impl Signature {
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

    const fn optional(self, optional: usize) -> Self {
        Self { optional, ..self }
    }

    const fn repeats(self) -> Self {
        Self { repeats: true, ..self }
    }

    const fn nulls(self, nulls: Nulls) -> Self {
        Self { nulls, ..self }
    }

    const fn can_fail(self) -> Self {
        Self { can_fail: true, ..self }
    }
}

/// Declares an enum together with each variant's entry, so that neither can lack the other.
macro_rules! catalog {
    ($(#[$doc:meta])* $name:ident, $entry:ident: $type:ty { $($(#[$note:meta])* $variant:ident => $value:expr,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, TS)]
        pub enum $name {
            $($(#[$note])* $variant,)*
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub const fn $entry(self) -> $type {
                match self {
                    $(Self::$variant => $value,)*
                }
            }
        }
    };
}

catalog! {
    /// The operator of a `BinaryExpr`.
    Operator, symbol: &'static str {
        Eq => "=",
        NotEq => "!=",
        Lt => "<",
        LtEq => "<=",
        Gt => ">",
        GtEq => ">=",
        Plus => "+",
        Minus => "-",
        Multiply => "*",
        Divide => "/",
        Modulo => "%",
        And => "AND",
        Or => "OR",
        Like => "LIKE",
        NotLike => "NOT LIKE",
        ILike => "ILIKE",
        IsDistinctFrom => "IS DISTINCT FROM",
        StringConcat => "||",
        BitwiseAnd => "&",
        BitwiseOr => "|",
        BitwiseXor => "#",
        BitwiseShiftLeft => "<<",
        BitwiseShiftRight => ">>",
    }
}

impl Operator {
    pub fn comparison(symbol: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|op| op.mirrored().is_some() && op.symbol() == symbol)
    }

    /// The operator that gives the other truth value. Comparisons have one because NaN has a place in the order.
    pub fn opposite(self) -> Option<Self> {
        let pairs =
            [(Self::Eq, Self::NotEq), (Self::Lt, Self::GtEq), (Self::Gt, Self::LtEq), (Self::Like, Self::NotLike)];
        pairs
            .into_iter()
            .flat_map(|(a, b)| [(a, b), (b, a)])
            .find(|(own, _)| *own == self)
            .map(|(_, opposite)| opposite)
    }

    /// For a comparison, the one that gives the same with its operands swapped.
    pub fn mirrored(self) -> Option<Self> {
        match self {
            Self::Eq | Self::NotEq => Some(self),
            Self::Lt => Some(Self::Gt),
            Self::LtEq => Some(Self::GtEq),
            Self::Gt => Some(Self::Lt),
            Self::GtEq => Some(Self::LtEq),
            _ => None,
        }
    }
}

catalog! {
    /// A function of one row.
    Function, signature: Signature {
        Abs => takes("abs", &[Number], Returns::Subject).can_fail(),
        Sign => takes("sign", &[Number], Returns::ByRule),
        Pow => takes("power", &[Float, Float], Returns::Float64),
        Sqrt => float("sqrt"),
        Exp => float("exp"),
        Ln => float("ln"),
        Log10 => float("log10"),
        Log2 => float("log2"),
        Sin => float("sin"),
        Cos => float("cos"),
        Tan => float("tan"),
        Asin => float("asin"),
        Acos => float("acos"),
        Atan => float("atan"),
        Atan2 => takes("atan2", &[Float, Float], Returns::Float64),
        Cbrt => float("cbrt"),
        /// A long chain of `+` in SQL, which adds from the left.
        AddAll => takes("add_all", &[Any], Returns::ByRule).repeats(),
        Floor => takes("floor", &[Number], Returns::ByRule),
        Ceil => takes("ceil", &[Number], Returns::ByRule),
        Trunc => takes("trunc", &[Number], Returns::ByRule),
        Round => takes("round", &[Number, Integer], Returns::ByRule).optional(1).can_fail(),
        Clip => takes("clip", &[Any, Any, Any], Returns::Common),
        IntDiv => takes("div", &[Number, Number], Returns::ByRule).nulls(Nulls::Maybe).can_fail(),
        IsNan => takes("isnan", &[Float], Returns::Boolean),

        /// Also `fillNull`.
        Coalesce => takes("coalesce", &[Any], Returns::Common).repeats().nulls(Nulls::IfAllAre),
        NullIf => takes("nullif", &[Any, Any], Returns::ByRule).nulls(Nulls::Maybe),
        AllOf => takes("all_of", &[Boolean], Returns::Boolean).optional(1).repeats(),
        AnyOf => takes("any_of", &[Boolean], Returns::Boolean).optional(1).repeats(),
        Greatest => takes("greatest", &[Any], Returns::Common).repeats().nulls(Nulls::IfAllAre),
        Least => takes("least", &[Any], Returns::Common).repeats().nulls(Nulls::IfAllAre),

        StrLength => takes("length", &[Text], Returns::Int64),
        StrUpper => takes("upper", &[Text], Returns::Text),
        StrLower => takes("lower", &[Text], Returns::Text),
        StrTrim => takes("trim", &[Text], Returns::Text),
        StrContains => takes("contains", &[Text, Text], Returns::Boolean),
        StrStartsWith => takes("starts_with", &[Text, Text], Returns::Boolean),
        StrEndsWith => takes("ends_with", &[Text, Text], Returns::Boolean),
        StrReplace => takes("replace_first", &[Text, Text, Text], Returns::Text).can_fail(),
        StrReplaceAll => takes("replace", &[Text, Text, Text], Returns::Text).can_fail(),
        Concat => takes("concat", &[Any], Returns::ByRule).optional(1).repeats().nulls(Nulls::Never).can_fail(),
        StrSlice => takes("substr", &[Text, Integer, Integer], Returns::Text).optional(1).can_fail(),
        StrSplit => takes("split", &[Text, Text], Returns::ByRule),
        StrPadStart => takes("pad_start", &[Text, Integer, Text], Returns::Text).optional(1).can_fail(),
        StrPadEnd => takes("pad_end", &[Text, Integer, Text], Returns::Text).optional(1).can_fail(),
        StrPosition => takes("strpos", &[Text, Text], Returns::Int64),
        StrLeft => takes("left", &[Text, Integer], Returns::Text),
        StrRight => takes("right", &[Text, Integer], Returns::Text),
        StrReverse => takes("reverse", &[Text], Returns::Text),
        StrRepeat => takes("repeat", &[Text, Integer], Returns::Text).can_fail(),
        /// Text, and the characters to remove: spaces when not given.
        StrTrimStart => takes("ltrim", &[Text, Text], Returns::Text).optional(1),
        StrTrimEnd => takes("rtrim", &[Text, Text], Returns::Text).optional(1),
        StrTrimBoth => takes("btrim", &[Text, Text], Returns::Text).optional(1),
        StrPart => takes("split_part", &[Text, Text, Integer], Returns::Text).can_fail(),
        StrTranslate => takes("translate", &[Text, Text, Text], Returns::Text),
        StrCapitalize => takes("initcap", &[Text], Returns::Text),
        StrCodePoint => takes("ascii", &[Text], Returns::Int64),
        StrOfCodePoint => takes("chr", &[Integer], Returns::Text).can_fail(),
        ByteLength => takes("octet_length", &[Any], Returns::ByRule),
        /// A LIKE pattern and its escape character, as a pattern that escapes with a backslash.
        LikePattern => takes("like_escape", &[Text, Text], Returns::Text).can_fail(),
        /// A SIMILAR TO pattern and its escape character, as a regex.
        SimilarPattern => takes("similar_to_escape", &[Text, Text], Returns::Text).can_fail(),
        /// Text, pattern, flags.
        StrMatches => takes("regexp_like", &[Text, Text, Word], Returns::Boolean).optional(1).can_fail(),
        /// Text, pattern, group (null when not given), flags.
        StrExtract => takes("regexp_extract", &[Text, Text, Any, Word], Returns::Text).optional(2).nulls(Nulls::Maybe).can_fail(),
        /// Text, pattern, replacement, flags.
        StrReplaceRegex => takes("regex_replace", &[Text, Text, Text, Word], Returns::Text).optional(1).can_fail(),
        JsonGet => takes("json_get", &[Text, Text], Returns::Text).nulls(Nulls::Maybe).can_fail(),

        /// JSON and a key, a position or a list of them. It gives JSON.
        JsonChild => takes("json_child", &[Text, Any], Returns::ByRule).nulls(Nulls::Maybe).can_fail(),

        StrToDate => takes("to_date", &[Text, Word], Returns::Date).optional(1).can_fail(),
        /// Text, format (null when not given), zone.
        StrToDatetime => takes("to_datetime", &[Text, Word, Word], Returns::ByRule).optional(2).can_fail(),
        DtFormat => takes("strftime", &[Temporal, Word], Returns::Text).can_fail(),
        DtPart => takes("dt_part", &[Temporal, Word], Returns::ByRule).can_fail(),
        DtTruncate => takes("dt_truncate", &[Dated, Word], Returns::Subject).can_fail(),
        DtAdd => takes("dt_add", &[Dated, Integer, Word], Returns::ByRule).can_fail(),
        DtDiff => takes("dt_diff", &[Dated, Dated, Word], Returns::Int64).can_fail(),
        /// A time and a span, as SQL adds an interval: a Date becomes a Datetime.
        DtShift => takes("dt_shift", &[Temporal, Word], Returns::ByRule),
        DtEpoch => takes("dt_epoch", &[Temporal, Word], Returns::Int64).can_fail(),
        FromEpoch => takes("from_epoch", &[Number, Word], Returns::ByRule).can_fail(),
        DtInZone => takes("dt_in_zone", &[Dated, Word], Returns::ByRule),

        List => takes("make_array", &[Any], Returns::ByRule).optional(1).repeats().nulls(Nulls::Never),
        /// Names and values, by turns.
        Struct => takes("named_struct", &[Any], Returns::ByRule).optional(1).repeats().nulls(Nulls::Never),
        /// What `get` is when the position is an expression.
        ListGet => takes("array_element", &[List, Integer], Returns::ByRule).nulls(Nulls::Maybe),
        ListLength => takes("cardinality", &[List], Returns::Int64),
        ListContains => takes("array_contains", &[List, Any], Returns::Boolean).nulls(Nulls::Maybe),
        /// A list, and the first and last position.
        ListSlice => takes("array_slice", &[List, Integer, Integer], Returns::Subject),
        /// A list, a value, and the comparison of that value with each item, such as "<".
        ListAny => takes("array_any", &[List, Any, Word], Returns::ByRule).nulls(Nulls::Maybe),
        ListJoin => takes("array_to_string", &[List, Text], Returns::Text).can_fail(),

        Grouping => takes("grouping", &[Any], Returns::Int64).repeats().nulls(Nulls::Never),
    }
}

catalog! {
    /// A function of a group of rows.
    Aggregate, signature: Signature {
        Sum => takes("sum", &[Any], Returns::ByRule),
        Mean => takes("avg", &[Any], Returns::ByRule),
        Min => takes("min", &[Any], Returns::Subject),
        Max => takes("max", &[Any], Returns::Subject),
        /// Without an argument, `countRows`; with `distinct`, `countDistinct`.
        Count => takes("count", &[Any], Returns::Int64).optional(1).nulls(Nulls::Never),
        First => takes("first", &[Any], Returns::Subject),
        Last => takes("last", &[Any], Returns::Subject),
        Std => float("stddev"),
        Var => float("variance"),
        Median => float("median"),
        Quantile => takes("quantile", &[Float, Float], Returns::Float64),
        Corr => takes("corr", &[Float, Float], Returns::Float64),
        Any => takes("bool_or", &[Boolean], Returns::Boolean),
        Every => takes("bool_and", &[Boolean], Returns::Boolean),
        ToList => takes("array_agg", &[Any], Returns::ByRule),
        StrJoin => takes("string_agg", &[Text, Word], Returns::Text),
    }
}

catalog! {
    /// A function of a row's place in its partition.
    Positional, signature: Signature {
        RowNumber => takes("row_number", &[], Returns::Int64).nulls(Nulls::Never),
        Rank => takes("rank", &[], Returns::Int64).nulls(Nulls::Never),
        DenseRank => takes("dense_rank", &[], Returns::Int64).nulls(Nulls::Never),
        PercentRank => takes("percent_rank", &[], Returns::Float64).nulls(Nulls::Never),
        CumeDist => takes("cume_dist", &[], Returns::Float64).nulls(Nulls::Never),
        Ntile => takes("ntile", &[Integer], Returns::Int64),
        /// Value, distance, default.
        Lag => takes("lag", &[Any, Integer, Any], Returns::Subject).optional(2).nulls(Nulls::Maybe),
        Lead => takes("lead", &[Any, Integer, Any], Returns::Subject).optional(2).nulls(Nulls::Maybe),
        FirstValue => takes("first_value", &[Any], Returns::Subject),
        LastValue => takes("last_value", &[Any], Returns::Subject),
        NthValue => takes("nth_value", &[Any, Integer], Returns::Subject),
        CumSum => takes("cum_sum", &[Any], Returns::ByRule),
        CumMin => takes("cum_min", &[Any], Returns::Subject),
        CumMax => takes("cum_max", &[Any], Returns::Subject),
        FillForward => takes("fill_forward", &[Any], Returns::Subject),
        FillBackward => takes("fill_backward", &[Any], Returns::Subject),
    }
}

impl Positional {
    /// Whether the function compares rows, and does not only count them.
    pub fn needs_order(self) -> bool {
        matches!(self, Self::Rank | Self::DenseRank | Self::PercentRank | Self::CumeDist)
    }
}
