//! The integers that JS has as floats: Int64s, and times in milliseconds. A second result tells that a value does not fit.

use pipeframe_plan::types::calendar::{MAX_DAYS, MICROS_PER_DAY};

const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;

#[inline]
pub fn integer_of(float: f64) -> (i64, bool) {
    // Each half is read from the bits of a sum. Unlike a cast, that is vectorised.
    const SHIFT: f64 = (3_u64 << 51) as f64;
    const HALF: f64 = (1_u64 << 32) as f64;
    let exact = |small: f64| ((small + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits())).cast_signed();
    let high = (float * (1.0 / HALF)).trunc();
    let fits = (float.abs() <= MAX_SAFE_INTEGER as f64) & (float.trunc() == float);
    ((exact(high) << 32).wrapping_add(exact(float - high * HALF)), !fits)
}

#[inline]
pub fn of_integer(integer: i64) -> (f64, bool) {
    (integer as f64, integer.unsigned_abs() > MAX_SAFE_INTEGER)
}

#[inline]
pub fn days_of(millis: f64) -> i32 {
    (millis as i64 / (MICROS_PER_DAY / 1000)) as i32
}

#[inline]
pub fn of_days(days: i32) -> (f64, bool) {
    (f64::from(days) * 864e5, i64::from(days).abs() > MAX_DAYS)
}

#[inline]
pub fn micros_of(millis: f64) -> i64 {
    (millis as i64).saturating_mul(1000)
}

#[inline]
pub fn of_micros(micros: i64) -> (f64, bool) {
    (micros.div_euclid(1000) as f64, micros.unsigned_abs() > (MAX_DAYS * MICROS_PER_DAY) as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_safe_integer_is_read() {
        let most = MAX_SAFE_INTEGER.cast_signed();
        for integer in [0, 1, -1, 1 << 31, 1 << 32, (1 << 32) - 1, -(1 << 32) - 1, (1 << 52) + 1, most, -most] {
            assert_eq!(integer_of(integer as f64), (integer, false));
        }
        for float in [0.5, -1e-300, f64::NAN, f64::INFINITY, 2_f64.powi(53), -2_f64.powi(53)] {
            assert!(integer_of(float).1);
        }
    }
}
