//! A JS value as it crosses to Rust and as it is stored, before it has a type. A value that JSON lacks is tagged.
//! Checking turns it into a `Scalar`.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::types::Name;
use crate::types::float::Float;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(untagged, expecting = "not a literal value")]
pub enum Value {
    /// Finite, and not -0.
    Number(#[ts(type = "number")] Float),
    Text(Name),
    Boolean(bool),
    Null,
    List(Vec<Value>),
    Tagged(Tagged),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Tagged {
    /// "NaN", "Infinity", "-Infinity" or "-0".
    Float(String),
    /// Decimal digits.
    Bigint(String),
    /// As `toISOString` writes it.
    Date(String),
    /// Hexadecimal digits.
    Bytes(String),
    Struct(Vec<(Name, Value)>),
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        let special = match number {
            f64::INFINITY => "Infinity",
            f64::NEG_INFINITY => "-Infinity",
            _ if number.is_nan() => "NaN",
            0.0 if number.is_sign_negative() => "-0",
            _ => return Self::Number(Float(number)),
        };
        Self::Tagged(Tagged::Float(special.to_owned()))
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        f64::from(number).into()
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Boolean(value)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}
