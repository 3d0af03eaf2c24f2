//! Writing a time by a format.

use super::{FormatItem, Fraction, MONTHS, Moment, OffsetForm, Pad, TimeField, TimeFormat, WEEKDAYS};
use crate::types::calendar::{self, MAX_DAYS, MICROS_PER_DAY, Zone, split};

impl TimeFormat {
    /// Adds what the clocks of `zone` show at an instant. Gives `None` for one outside the calendar.
    pub fn write(&self, out: &mut String, instant: i64, zone: Zone) -> Option<()> {
        if instant.unsigned_abs() > (MAX_DAYS * MICROS_PER_DAY).unsigned_abs() {
            return None;
        }
        let clock = calendar::clock(instant, zone)?;
        let (days, time) = split(clock);
        let (moment, micros) = (Moment::new(days, time / 1_000_000), time % 1_000_000);
        let shortened = |name: &'static str, is_long: bool| if is_long { name } else { &name[..3] };
        for item in &self.items {
            match *item {
                FormatItem::Literal(ref text) | FormatItem::Space(ref text) => out.push_str(text),
                FormatItem::TimeMark => out.push('T'),
                FormatItem::Number(field, pad) => match moment.get(field) {
                    year if field.is_year() && !(0..=9999).contains(&year) => {
                        write_signed(out, if year < 0 { "-" } else { "+" }, year.abs(), 5, pad);
                    }
                    value if value < 0 => write_signed(out, "-", -value, field.width(), pad),
                    value => write_digits(out, value, field.width(), pad),
                },
                FormatItem::MonthName { is_long } => {
                    out.push_str(shortened(MONTHS[moment.get(TimeField::Month) as usize - 1], is_long));
                }
                FormatItem::WeekdayName { is_long } => {
                    out.push_str(shortened(WEEKDAYS[moment.get(TimeField::Weekday) as usize - 1], is_long));
                }
                FormatItem::Half { is_upper } => {
                    out.push_str(
                        if is_upper { ["AM", "PM"] } else { ["am", "pm"] }[moment.get(TimeField::Half) as usize],
                    );
                }
                FormatItem::Fraction(form) if form.is_of_epoch => write_fraction(out, instant.abs() % 1_000_000, form),
                FormatItem::Fraction(form) => write_fraction(out, micros, form),
                FormatItem::Nanoseconds(pad) => write_digits(out, micros * 1000, 9, pad),
                FormatItem::Epoch { pad, is_decimal } => {
                    let seconds = if is_decimal { instant / 1_000_000 } else { instant.div_euclid(1_000_000) };
                    write_signed(out, if instant < 0 { "-" } else { "" }, seconds.abs(), 9, pad);
                }
                FormatItem::Offset(form) => write_offset(out, (clock - instant) / 1_000_000, form),
                FormatItem::ZoneName => match zone {
                    Some(zone) => zone.write_abbreviation(out, instant.div_euclid(1_000_000)),
                    None => out.push_str("UTC"),
                },
            }
        }
        Some(())
    }
}

fn digit_count(value: i64) -> usize {
    value.checked_ilog10().map_or(1, |log| log as usize + 1)
}

/// `value` is not negative.
#[inline]
fn write_digits(out: &mut String, value: i64, width: usize, pad: Pad) {
    let (mut digits, mut start, mut rest) = ([0_u8; 19], 19, value.unsigned_abs());
    while rest > 0 || start == digits.len() {
        start -= 1;
        digits[start] = (rest % 10) as u8;
        rest /= 10;
    }
    if pad != Pad::None {
        for _ in digits.len() - start..width {
            out.push(if pad == Pad::Zero { '0' } else { ' ' });
        }
    }
    for digit in &digits[start..] {
        out.push(char::from(b'0' + digit));
    }
}

/// The sign counts toward `width`. Spaces come before it, and zeros after it.
fn write_signed(out: &mut String, sign: &str, size: i64, width: usize, pad: Pad) {
    if pad == Pad::Space {
        out.extend((sign.len() + digit_count(size)..width).map(|_| ' '));
    }
    out.push_str(sign);
    write_digits(out, size, if pad == Pad::Zero { width - sign.len() } else { 0 }, pad);
}

fn write_fraction(out: &mut String, micros: i64, Fraction { has_point, digits, .. }: Fraction) {
    let digits = match digits {
        Some(digits) => digits,
        None if !has_point => 9,
        None if micros == 0 => return,
        None if micros % 1000 == 0 => 3,
        None => 6,
    };
    if has_point {
        out.push('.');
    }
    write_digits(out, micros * 1000 / 10_i64.pow(9 - digits as u32), digits, Pad::Zero);
}

/// Only local times from before standard time have seconds in their offset. A form without them has the nearest minute.
fn write_offset(out: &mut String, offset: i64, form: OffsetForm) {
    let (seconds, parts) = match (form, offset.abs()) {
        (OffsetForm::Plain | OffsetForm::Colon, seconds) => (seconds + 30, 2),
        (OffsetForm::Shortest, seconds) if seconds % 3600 == 0 => (seconds, 1),
        (OffsetForm::Shortest, seconds) if seconds % 60 == 0 => (seconds, 2),
        (OffsetForm::Shortest | OffsetForm::Seconds, seconds) => (seconds, 3),
    };
    out.push(if offset < 0 { '-' } else { '+' });
    for (at, part) in [seconds / 3600, seconds / 60 % 60, seconds % 60].into_iter().take(parts).enumerate() {
        if at > 0 && form != OffsetForm::Plain {
            out.push(':');
        }
        write_digits(out, part, 2, Pad::Zero);
    }
}
