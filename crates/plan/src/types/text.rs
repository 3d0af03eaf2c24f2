//! Values as text, in both directions. Literals, casts and file readers share it, so a text means the same everywhere.

use std::fmt::Write;

use crate::types::calendar::{self, MICROS_PER_DAY, Span, Zone};
use crate::types::decimal;

pub fn parse_boolean(text: &str) -> Option<bool> {
    let among = |words: [&str; 6]| words.iter().any(|word| text.trim().eq_ignore_ascii_case(word));
    match (among(["true", "t", "yes", "y", "on", "1"]), among(["false", "f", "no", "n", "off", "0"])) {
        (false, false) => None,
        (value, _) => Some(value),
    }
}

pub fn parse_integer(text: &str) -> Option<i128> {
    text.trim().parse().ok()
}

/// Digits too large for a float are no float: only the word gives an infinity.
pub fn parse_float(text: &str) -> Option<f64> {
    let text = text.trim();
    let value: f64 = text.parse().ok()?;
    (value.is_finite() || !text.bytes().any(|byte| byte.is_ascii_digit())).then_some(value)
}

/// The number in units of `10^-scale`, rounded half to even, and whether that is exact.
pub fn parse_decimal(text: &str, scale: u8) -> Option<(i128, bool)> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, exponent) = match unsigned.split_once(['e', 'E']) {
        Some((digits, exponent)) => (digits, exponent.parse::<i32>().ok()?),
        None => (unsigned, 0),
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none() || !digits().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let kept = whole.len() as i64 + i64::from(exponent) + i64::from(scale);
    let (mut units, mut next, mut rest) = (0_i128, 0, false);
    for (place, digit) in (0..).zip(digits().map(|byte| byte - b'0')) {
        match place.cmp(&kept) {
            std::cmp::Ordering::Less => units = units.checked_mul(10)?.checked_add(digit.into())?,
            std::cmp::Ordering::Equal => next = digit,
            std::cmp::Ordering::Greater => rest |= digit != 0,
        }
    }
    let missing = kept - (whole.len() + fraction.len()) as i64;
    if missing > 0 && units != 0 {
        units = units.checked_mul(decimal::power(u8::try_from(missing).ok()?)?)?;
    }
    let up = next > 5 || (next == 5 && (rest || units % 2 == 1));
    let units = units.checked_add(up.into())?;
    Some((if text.starts_with('-') { -units } else { units }, next == 0 && !rest))
}

/// An ISO 8601 date, as days since 1970.
pub fn parse_date(text: &str) -> Option<i32> {
    let mut cursor = ByteScanner(text.trim().as_bytes());
    cursor.date().filter(|_| cursor.0.is_empty())
}

/// Microseconds on the clock that an ISO 8601 text shows, and that clock's offset from UTC in seconds if it has one.
pub fn parse_clock(text: &str) -> Option<(i64, Option<i32>)> {
    let mut cursor = ByteScanner(text.trim().as_bytes());
    let midnight = i64::from(cursor.date()?).checked_mul(MICROS_PER_DAY)?;
    if cursor.0.is_empty() {
        return Some((midnight, None));
    }
    cursor.take(b"Tt ")?;
    let clock = midnight.checked_add(cursor.time()? / 1000)?;
    if cursor.0.is_empty() {
        return Some((clock, None));
    }
    let offset = cursor.offset()?;
    cursor.0.is_empty().then_some((clock, Some(offset)))
}

/// An ISO 8601 instant in microseconds. A text without an offset is on the clocks of `zone`.
pub fn parse_datetime(text: &str, zone: Zone) -> Option<i64> {
    match parse_clock(text)? {
        (clock, Some(offset)) => clock.checked_sub(i64::from(offset) * 1_000_000),
        (clock, None) => calendar::instant(clock, zone),
    }
}

/// A time of day, as nanoseconds since midnight.
pub fn parse_time(text: &str) -> Option<i64> {
    let mut cursor = ByteScanner(text.trim().as_bytes());
    cursor.time().filter(|_| cursor.0.is_empty())
}

/// A span without months, as microseconds.
pub fn parse_duration(text: &str) -> Option<i64> {
    Span::parse(text)?.fixed_micros()
}

/// Pairs of hexadecimal digits.
pub fn parse_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let byte = |pair: &[u8]| u8::try_from(digit(pair[0])? * 16 + digit(*pair.get(1)?)?).ok();
    text.as_bytes().chunks(2).map(byte).collect()
}

struct ByteScanner<'a>(&'a [u8]);

impl ByteScanner<'_> {
    fn take(&mut self, among: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| among.contains(first))?;
        self.0 = rest;
        Some(first)
    }

    fn digits(&mut self, least: usize, most: usize) -> Option<i64> {
        let count = self.0.iter().take(most).take_while(|byte| byte.is_ascii_digit()).count();
        let (digits, rest) = self.0.split_at(count);
        self.0 = rest;
        (count >= least).then(|| digits.iter().fold(0, |sum, byte| sum * 10 + i64::from(byte - b'0')))
    }

    fn date(&mut self) -> Option<i32> {
        let year = match self.take(b"+-") {
            Some(b'-') => -self.digits(4, 6)?,
            Some(_) => self.digits(4, 6)?,
            None => self.digits(4, 4)?,
        };
        let mut part = || self.take(b"-").and_then(|_| self.digits(2, 2));
        let (month, day) = (part()?, part()?);
        let exists = (1..=12).contains(&month) && (1..=calendar::days_in_month(year, month)).contains(&day);
        exists.then(|| i32::try_from(calendar::days_from_civil(year, month, day)).ok())?
    }

    fn time(&mut self) -> Option<i64> {
        let hour = self.digits(1, 2)?;
        self.take(b":")?;
        let minute = self.digits(2, 2)?;
        let second = if self.take(b":").is_some() { self.digits(2, 2)? } else { 0 };
        let mut nanos = 0;
        if self.take(b".").is_some() {
            let before = self.0.len();
            nanos = self.digits(1, 9)? * 10_i64.pow(9 - (before - self.0.len()) as u32);
            while self.take(b"0123456789").is_some() {}
        }
        (hour < 24 && minute < 60 && second < 60)
            .then_some(((hour * 60 + minute) * 60 + second) * 1_000_000_000 + nanos)
    }

    fn offset(&mut self) -> Option<i32> {
        self.take(b" ");
        if matches!(self.0, b"Z" | b"z" | b"UTC") {
            self.0 = &[];
            return Some(0);
        }
        let sign = if self.take(b"+-")? == b'-' { -1 } else { 1 };
        let hours = self.digits(2, 2)?;
        let minutes = if self.take(b":").is_some() || !self.0.is_empty() { self.digits(2, 2)? } else { 0 };
        (hours < 24 && minutes < 60).then_some(sign * (hours * 3600 + minutes * 60) as i32)
    }
}

/// `write!` to a String, which cannot fail.
#[macro_export]
macro_rules! append {
    ($out:expr, $($format:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut *$out, format_args!($($format)*));
    }};
}

/// The fewest digits that read back as `value`, laid out as JS does.
pub fn write_float<F: Into<f64> + Copy + std::fmt::Display + std::fmt::LowerExp>(out: &mut String, value: F) {
    let wide: f64 = value.into();
    if wide.is_infinite() {
        out.push_str(if wide > 0.0 { "Infinity" } else { "-Infinity" });
    } else if wide.abs() >= 1e21 {
        out.push_str(&format!("{value:e}").replace('e', "e+"));
    } else if wide != 0.0 && wide.abs() < 1e-6 {
        append!(out, "{value:e}");
    } else {
        append!(out, "{value}");
    }
}

pub fn write_decimal(out: &mut String, units: i128, scale: u8) {
    let width = usize::from(scale) + 1;
    append!(out, "{}{:0width$}", if units < 0 { "-" } else { "" }, units.unsigned_abs());
    if scale > 0 {
        out.insert(out.len() - usize::from(scale), '.');
    }
}

pub fn write_date(out: &mut String, days: i64) {
    match calendar::civil_from_days(days) {
        (year @ 0..=9999, month, day) => append!(out, "{year:04}-{month:02}-{day:02}"),
        (year, month, day) => append!(out, "{year:+07}-{month:02}-{day:02}"),
    }
}

pub fn write_time(out: &mut String, nanos: i64) {
    write_hours(out, (nanos / 1_000_000_000).unsigned_abs(), (nanos % 1_000_000_000).unsigned_abs());
}

/// Hours, which may pass 24, then minutes and seconds.
pub fn write_duration(out: &mut String, micros: i64) {
    if micros < 0 {
        out.push('-');
    }
    write_hours(out, micros.unsigned_abs() / 1_000_000, micros.unsigned_abs() % 1_000_000 * 1000);
}

fn write_hours(out: &mut String, seconds: u64, nanos: u64) {
    append!(out, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if nanos > 0 {
        append!(out, ".{nanos:09}");
        out.truncate(out.trim_end_matches('0').len());
    }
}

/// The date and time on a clock, with `between` between them.
pub fn write_clock(out: &mut String, micros: i64, between: char) {
    write_date(out, micros.div_euclid(MICROS_PER_DAY));
    out.push(between);
    write_time(out, micros.rem_euclid(MICROS_PER_DAY) * 1000);
}

/// As PostgreSQL prints a timestamp: the clock in `zone`, and its offset if there is a zone.
pub fn write_datetime(out: &mut String, micros: i64, zone: Zone) {
    let clock = calendar::clock(micros, zone).unwrap_or(micros);
    write_clock(out, clock, ' ');
    if zone.is_some() {
        let minutes = (clock - micros) / 60_000_000;
        append!(out, "{}{:02}:{:02}", if minutes < 0 { '-' } else { '+' }, minutes.abs() / 60, minutes.abs() % 60);
    }
}

pub fn write_hex(out: &mut String, bytes: &[u8]) {
    for byte in bytes {
        let _ = write!(out, "{byte:02x}");
    }
}

/// Runs `write` on an empty text, and gives that text.
pub fn written(write: impl FnOnce(&mut String)) -> String {
    let mut out = String::new();
    write(&mut out);
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_round_half_to_even_and_tell_if_they_were_exact() {
        for (text, scale, expected) in [
            ("1.005", 2, Some((100, false))),
            ("1.015", 2, Some((102, false))),
            ("-1.0051", 2, Some((-101, false))),
            ("12e2", 1, Some((12_000, true))),
            (".5", 0, Some((0, false))),
            ("5e-9", 2, Some((0, false))),
            ("0e999999", 2, Some((0, true))),
            ("1e39", 0, None),
            (".", 0, None),
        ] {
            assert_eq!(parse_decimal(text, scale), expected, "{text}");
        }
    }

    #[test]
    fn dates_read_back_and_impossible_ones_are_refused() {
        for text in ["1970-01-01", "2024-02-29", "0001-12-31", "+275760-09-13", "-000001-03-01"] {
            assert_eq!(written(|out| write_date(out, parse_date(text).unwrap().into())), text);
        }
        assert_eq!(parse_date("1969-12-31"), Some(-1));
        assert_eq!(parse_date("2023-02-29"), None);
    }

    #[test]
    fn an_offset_wins_over_the_zone() {
        let berlin = crate::types::zone::TimeZone::named("Europe/Berlin");
        assert_eq!(parse_datetime("1970-01-01 01:00", berlin), Some(0));
        assert_eq!(parse_datetime("1970-01-01T05:30:00.25+05:30", berlin), Some(250_000));
    }
}
