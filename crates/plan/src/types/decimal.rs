//! Exact arithmetic on Decimals, which are counts of `10^-scale`.

const POWERS: [i128; 39] = {
    let mut powers = [1; 39];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

/// `10^exponent`, up to 38.
pub fn power(exponent: u8) -> Option<i128> {
    POWERS.get(usize::from(exponent)).copied()
}

pub fn fits(units: i128, precision: u8) -> bool {
    power(precision).is_some_and(|limit| units.unsigned_abs() < limit.unsigned_abs())
}

/// `units` of scale `from` as units of scale `to`, rounded half to even.
pub fn rescale(units: i128, from: u8, to: u8) -> Option<i128> {
    match to.checked_sub(from) {
        Some(more) => units.checked_mul(power(more)?),
        None => Some(power(from - to).map_or(0, |divisor| divide_to_even(units, divisor))),
    }
}

/// `dividend / divisor`, rounded half to even. The divisor is positive.
pub fn divide_to_even(dividend: i128, divisor: i128) -> i128 {
    let (floor, rest) = (dividend.div_euclid(divisor), dividend.rem_euclid(divisor));
    let up = rest > divisor - rest || (rest == divisor - rest && floor & 1 == 1);
    floor + i128::from(up)
}

/// The float nearest to the Decimal.
pub fn to_float(units: i128, scale: u8) -> f64 {
    // Both operands are exact here, so the division rounds once.
    if units.unsigned_abs() <= 1 << 53 && scale <= 22 {
        return units as i64 as f64 / POWERS[usize::from(scale)] as f64;
    }
    format!("{units}e-{scale}").parse().expect("digits and an exponent are a float")
}

/// The shortest decimal that reads back as `value`, as units and scale, if 38 digits hold it.
pub fn as_written(value: f64) -> Option<(i128, u8)> {
    let text = value.to_string();
    let scale = u8::try_from(text.split_once('.').map_or(0, |(_, fraction)| fraction.len())).ok()?;
    let (units, _) = crate::types::text::parse_decimal(&text, scale)?;
    (scale <= 38 && fits(units, 38)).then_some((units, scale))
}
