//! Values from the text of a file. Nothing is rounded but the digits of a float.

use pipeframe_plan::scalar::Scalar;
use pipeframe_plan::text;
use pipeframe_plan::types::DataType;

/// Digits without a leading zero, after an optional minus, that a JS number holds exactly.
#[inline]
pub fn safe_integer(text: &[u8]) -> Option<i64> {
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    if !matches!(digits, [b'1'..=b'9', ..] | [b'0']) || digits.len() > 16 {
        return None;
    }
    let mut value = 0;
    for digit in digits.iter().map(|byte| byte.wrapping_sub(b'0')) {
        if digit > 9 {
            return None;
        }
        value = value * 10 + i64::from(digit);
    }
    (value < 1 << 53).then_some(if digits.len() < text.len() { -value } else { value })
}

/// A whole number in any notation, such as `12`, `12.0` or `1e3`.
pub fn integer(text: &str) -> Option<i128> {
    text.parse().ok().or_else(|| text::parse_decimal(text, 0).filter(|&(_, exact)| exact).map(|(units, _)| units))
}

/// A finite number.
#[inline]
pub fn float(text: &[u8]) -> Option<f64> {
    fast_float2::parse(text).ok().filter(|value: &f64| value.is_finite())
}

/// Whether `value` has all the digits of `text`, if that is a whole number. A long id does not fit a float.
#[inline]
pub fn is_lossless_float(text: &[u8], value: f64) -> bool {
    value.abs() < (1_u64 << 53) as f64
        || text.iter().any(|byte| matches!(byte, b'.' | b'e' | b'E'))
        || value.to_string().as_bytes() == text
}

/// The value that `text` spells as our writers would, for any type but a list or struct.
pub fn exact(text: &str, data_type: &DataType) -> Option<Scalar> {
    match data_type {
        DataType::Null | DataType::List(_) | DataType::Struct(_) => None,
        DataType::Boolean => text::parse_boolean(text).map(Scalar::Boolean),
        DataType::String => Some(Scalar::Text(text.into())),
        DataType::Binary => text::parse_hex(text).map(|bytes| Scalar::Bytes(bytes.into())),
        _ => match data_type.integer_range() {
            Some((least, most)) => integer(text).filter(|it| (least..=most).contains(it)).map(Scalar::Int),
            None => Scalar::parse(text, data_type),
        },
    }
}
