//! Functions of dates and times. A column's own zone decides its calendar, never the host's.

use std::fmt::Write;

use chrono::format::{Item, Parsed, StrftimeItems};
use chrono::{DateTime, NaiveTime, TimeZone};
use pipeframe_plan::types::calendar::{
    self, MAX_DAYS, MICROS_PER_DAY, Part, Unit, Zone, civil_from_days, days_from_civil, moved, split,
};
use pipeframe_plan::error::quoted;
use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, ErrorCode, Result};
use polars::prelude as pl;

use crate::columns::cells::{Numbers, Texts, build_texts, map, try_build};
use super::{Call, Outcome, cast};

/// A column of any time type as instants: a Date at its midnight in UTC, and a Time on the first day of 1970.
struct Instants {
    micros: pl::Series,
    zone: Zone,
}

impl Instants {
    fn of(call: &Call, position: usize) -> Self {
        let (column, own) = (&call.args[position], &call.node.args[position].data_type);
        let micros = match own {
            DataType::Date => map(column, |days: i32| i64::from(days).saturating_mul(MICROS_PER_DAY)),
            DataType::Time => map(column, |nanos: i64| nanos / 1000),
            _ => column.clone(),
        };
        Self { micros, zone: own.zone() }
    }
}

fn unit(call: &Call, position: usize) -> Result<Unit> {
    Unit::named(call.word(position).unwrap_or_default())
}

fn in_range<T>(value: Option<T>) -> Result<T> {
    value.ok_or_else(|| {
        Error::overflow("the time is outside the calendar, which ends 100,000,000 days on either side of 1970.")
    })
}

/// A column of the call's type, Date or Datetime.
fn dated(call: &Call, mut instant: impl FnMut(usize) -> Option<Option<i64>>) -> Outcome {
    let checked = |row| {
        Some(in_range(
            instant(row)?.filter(|micros| micros.unsigned_abs() <= (MAX_DAYS * MICROS_PER_DAY).unsigned_abs()),
        ))
    };
    let micros = try_build(call.rows(), checked)?;
    Ok(if call.node.data_type == DataType::Date {
        map(&micros, |micros: i64| micros.div_euclid(MICROS_PER_DAY) as i32)
    } else {
        micros
    })
}

/// Days since Monday.
fn weekday(days: i64) -> i64 {
    (days + 3).rem_euclid(7)
}

fn months_since_1970(days: i64) -> i64 {
    let (year, month, _) = civil_from_days(days);
    (year - 1970) * 12 + month - 1
}

pub fn part(call: &Call) -> Outcome {
    let (Instants { micros, zone }, part) = (Instants::of(call, 0), Part::named(call.word(1).unwrap_or_default())?);
    let day_of_year = |days: i64| days - days_from_civil(civil_from_days(days).0, 1, 1);
    let field = |(days, time): (i64, i64)| match part {
        Part::Year => civil_from_days(days).0,
        Part::IsoYear => civil_from_days(days - weekday(days) + 3).0,
        Part::Quarter => (civil_from_days(days).1 + 2) / 3,
        Part::Month => civil_from_days(days).1,
        // An ISO week belongs to the year of its Thursday.
        Part::Week => day_of_year(days - weekday(days) + 3) / 7 + 1,
        Part::Day => civil_from_days(days).2,
        Part::Weekday => weekday(days) + 1,
        Part::DayOfYear => day_of_year(days) + 1,
        Part::Hour => time / 3_600_000_000,
        Part::Minute => time / 60_000_000 % 60,
        Part::Second => time / 1_000_000 % 60,
        Part::Millisecond => time / 1000 % 1000,
        Part::Microsecond => time % 1_000_000,
        Part::MicrosecondOfMinute => time % 60_000_000,
    };
    if call.node.args[0].data_type == DataType::Duration {
        return Ok(map(&micros, |micros: i64| {
            if part == Part::Day { micros / MICROS_PER_DAY } else { field((0, micros % MICROS_PER_DAY)) }
        }));
    }
    if zone.is_none() {
        return Ok(map(&micros, |micros| field(split(micros))));
    }
    let micros = Numbers::of(&micros);
    try_build(call.rows(), |row| {
        Some(in_range(calendar::clock(micros.get(row)?, zone)).map(|clock| field(split(clock))))
    })
}

pub fn truncate(call: &Call) -> Outcome {
    let (Instants { micros, zone }, unit) = (Instants::of(call, 0), unit(call, 1)?);
    let truncated = |instant: i64| {
        let clock = calendar::clock(instant, zone)?;
        let (days, _) = split(clock);
        let first_day = match unit {
            // The offset stays, so that each of an hour that comes twice keeps its own beginning.
            Unit::Micros(size) => return instant.checked_sub(clock.rem_euclid(size)),
            Unit::Days(1) => days,
            Unit::Days(_) => days - weekday(days),
            Unit::Months(size) => calendar::add_months(0, months_since_1970(days).div_euclid(size) * size)?,
        };
        let midnight = first_day.checked_mul(MICROS_PER_DAY)?;
        calendar::instant(midnight, zone).filter(|&start| start <= instant).or(instant.checked_sub(clock - midnight))
    };
    let micros = Numbers::of(&micros);
    dated(call, |row| Some(truncated(micros.get(row)?)))
}

pub fn add(call: &Call) -> Outcome {
    let (Instants { micros, zone }, unit) = (Instants::of(call, 0), unit(call, 2)?);
    let (micros, amounts) = (Numbers::of(&micros), Numbers::of(&call.args[1]));
    dated(call, |row| Some(moved(micros.get(row)?, amounts.get(row)?, unit, zone)))
}

/// The whole units that have passed, toward zero. A month is whole once the same day and time have come again.
pub fn diff(call: &Call) -> Outcome {
    let (ends, starts, unit) = (Numbers::<i64>::of(&call.args[0]), Numbers::<i64>::of(&call.args[1]), unit(call, 2)?);
    let zone = call.node.args[0].data_type.zone();
    let passed = |end: i64, start: i64| {
        let (end_clock, start_clock) = (calendar::clock(end, zone)?, calendar::clock(start, zone)?);
        let whole = |end: i64, start: i64, size: i64| {
            i64::try_from((i128::from(end) - i128::from(start)) / i128::from(size)).ok()
        };
        match unit {
            Unit::Micros(size) => whole(end, start, size),
            Unit::Days(size) => whole(end_clock, start_clock, size * MICROS_PER_DAY),
            Unit::Months(size) => {
                let place = |(days, time): (i64, i64)| (months_since_1970(days), (civil_from_days(days).2, time));
                let ((end_month, end_rest), (start_month, start_rest)) =
                    (place(split(end_clock)), place(split(start_clock)));
                let months = end_month - start_month;
                Some(
                    (months - i64::from(months > 0 && end_rest < start_rest)
                        + i64::from(months < 0 && end_rest > start_rest))
                        / size,
                )
            }
        }
    };
    try_build(call.rows(), |row| Some(in_range(passed(ends.get(row)?, starts.get(row)?))))
}

pub fn epoch(call: &Call) -> Outcome {
    let micros = Instants::of(call, 0).micros;
    Ok(match unit(call, 1)? {
        Unit::Months(size) => map(&micros, |micros| months_since_1970(split(micros).0).div_euclid(size)),
        Unit::Days(size) => map(&micros, |micros: i64| micros.div_euclid(size * MICROS_PER_DAY)),
        Unit::Micros(size) => map(&micros, |micros: i64| micros.div_euclid(size)),
    })
}

pub fn from_epoch(call: &Call) -> Outcome {
    let size = unit(call, 1)?.fixed_micros().ok_or_else(|| Error::internal("months have no length"))?;
    if call.args[0].dtype().is_float() {
        let amounts = Numbers::<f64>::of(&call.args[0]);
        return dated(call, |row| {
            Some(
                Some((amounts.get(row)? * size as f64).round_ties_even())
                    .filter(|it| it.is_finite())
                    .map(|it| it as i64),
            )
        });
    }
    let amounts = Numbers::<i64>::of(&call.args[0]);
    dated(call, |row| Some(amounts.get(row)?.checked_mul(size)))
}

pub fn format(call: &Call) -> Outcome {
    let (Instants { micros, zone }, format) = (Instants::of(call, 0), call.word(1).unwrap_or_default());
    let (micros, zone, items) =
        (Numbers::of(&micros), zone.unwrap_or(chrono_tz::UTC), StrftimeItems::new(format).collect::<Vec<_>>());
    let own = &call.node.args[0].data_type;
    build_texts(call.rows(), |row, out| {
        Some(in_range(DateTime::from_timestamp_micros(micros.get(row)?)).and_then(|instant| {
            let written = match own {
                DataType::Time => write!(out, "{}", instant.time().format_with_items(items.iter())),
                _ => write!(out, "{}", zone.from_utc_datetime(&instant.naive_utc()).format_with_items(items.iter())),
            };
            written.map_err(|_| {
                Error::invalid(format!("the format {} has a field that {} lacks.", quoted(format), own.with_article()))
            })
        }))
    })
}

/// `strToDate` and `strToDatetime`.
pub fn parse(call: &Call) -> Outcome {
    let (texts, to) = (Texts::of(&call.args[0]), &call.node.data_type);
    let Some(format) = call.word(1) else {
        return cast::cast(&call.args[0], &DataType::String, to, pipeframe_plan::logical::typed::CastMode::Strict);
    };
    let (items, zone) = (StrftimeItems::new(format).collect::<Vec<_>>(), to.zone());
    let instant = |text: &str| match parse_with(text, &items)? {
        (clock, _) if *to == DataType::Date => Some(clock),
        (clock, Some(offset)) => clock.checked_sub(i64::from(offset) * 1_000_000),
        (clock, None) => calendar::instant(clock, zone),
    };
    let micros = try_build(call.rows(), |row| {
        let text = texts.get(row)?;
        let wrong = || {
            Error::new(
                ErrorCode::CastFailed,
                format!("{} is not {} in the format {}.", quoted(text), to.with_article(), quoted(format)),
            )
        };
        Some(instant(text).ok_or_else(wrong))
    })?;
    let micros = Numbers::of(&micros);
    dated(call, |row| micros.get(row).map(Some))
}

/// The clock that a text shows, and its offset in seconds. What the format leaves out is the first month, day or minute.
pub fn parse_with(text: &str, items: &[Item]) -> Option<(i64, Option<i32>)> {
    let mut parsed = Parsed::new();
    chrono::format::parse(&mut parsed, text.trim(), items.iter()).ok()?;
    if let Some(seconds) = parsed.timestamp() {
        return Some((
            seconds.checked_mul(1_000_000)?.checked_add(i64::from(parsed.nanosecond().unwrap_or(0) / 1000))?,
            Some(0),
        ));
    }
    if parsed.day().is_none() && parsed.to_naive_date().is_err() {
        parsed.set_month(parsed.month().unwrap_or(1).into()).and(parsed.set_day(1)).ok()?;
    }
    let time = match (parsed.hour_mod_12(), parsed.minute()) {
        (None, None) => NaiveTime::MIN,
        (_, minute) => parsed.set_minute(minute.unwrap_or(0).into()).and_then(|()| parsed.to_naive_time()).ok()?,
    };
    Some((parsed.to_naive_date().ok()?.and_time(time).and_utc().timestamp_micros(), parsed.offset()))
}
