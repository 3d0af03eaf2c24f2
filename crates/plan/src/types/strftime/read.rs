//! Reading a time by a format. Each field either decides the result or must agree with it, so none is passed over.

use super::{FormatItem, Fraction, MONTHS, Moment, OffsetForm, Pad, TimeField, TimeFormat, WEEKDAYS};
use crate::error::quoted;
use crate::types::calendar::{self, MICROS_PER_DAY, Zone, days_from_civil, days_in_month, split, weekday};
use crate::types::zone::{TimeZone, offset_of_abbreviation};
use crate::{Error, Result};

/// A format that tells a day. What it leaves out is the first month, day or minute.
#[derive(Clone, Debug)]
pub struct TimeParser {
    format: TimeFormat,
    anchor: Anchor,
    /// The fields that do not decide the result, and are compared with it.
    surplus: Vec<TimeField>,
}

/// The fields that determine the day. All variants but the first also need a year.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Anchor {
    Epoch,
    Month,
    DayOfYear,
    /// The field that counts the weeks.
    Week(TimeField),
}

/// Why a text does not fit a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misfit {
    /// It has another shape, or names a day or time that does not exist.
    Shape,
    ShortYear,
    Crowded,
    Disagreement,
    Incomplete,
    Zone,
}

impl Misfit {
    /// The reason to add to the message, where comparing the text with the format would not reveal it.
    pub fn cause(self) -> Option<&'static str> {
        Some(match self {
            Self::Shape => return None,
            Self::ShortYear => "%Y needs four digits. Use %y for a year of two, or %-Y for an early year.",
            Self::Crowded => "Numbers with nothing between them need their leading zeros.",
            Self::Disagreement => "Its fields do not agree with each other.",
            Self::Incomplete => "Seconds, AM and PM need an hour, and a fraction needs seconds.",
            Self::Zone => {
                "Its zone is unknown, or is an abbreviation with several meanings. Name the time zone that uses it."
            }
        })
    }
}

impl TimeParser {
    pub fn new(text: &str) -> Result<Self> {
        use TimeField as F;
        let format = TimeFormat::new(text)?;
        let refused = |problem: &str| Err(Error::invalid(format!("the format {} {problem}", quoted(text))));
        let fields: Vec<TimeField> = format.items.iter().filter_map(FormatItem::field).collect();
        let has = |field| fields.contains(&field);
        let (has_year, has_iso_year) = (has(F::Year) || has(F::ShortYear), has(F::IsoYear) || has(F::ShortIsoYear));
        let anchor = match [F::WeekFromMonday, F::WeekFromSunday].into_iter().find(|&week| has(week)) {
            _ if format.items.iter().any(|item| matches!(item, FormatItem::Epoch { .. })) => Anchor::Epoch,
            _ if has_year && has(F::Month) && has(F::Day) => Anchor::Month,
            _ if has_year && has(F::DayOfYear) => Anchor::DayOfYear,
            _ if has_iso_year && has(F::IsoWeek) => Anchor::Week(F::IsoWeek),
            Some(week) if has_year => Anchor::Week(week),
            _ if has_iso_year && !has_year => return refused("has the year of a week, %G, without %V. Use %Y."),
            _ if !has_year => return refused("has no year. Add %Y or %y."),
            _ if has(F::IsoWeek) => return refused("has an ISO week, %V, without the year of that week. Use %G."),
            _ if has(F::Day) => return refused("has a day without a month. Add %m or %b."),
            _ if has(F::Weekday) || has(F::DaysFromSunday) => {
                return refused("has a weekday without a day or a week. Add %d or %W.");
            }
            _ => Anchor::Month,
        };
        if anchor != Anchor::Epoch && !has(F::Hour) {
            if has(F::Hour12) && !has(F::Half) {
                return refused("has hours up to 12 without AM or PM. Add %p, or use %H.");
            }
            if has(F::Minute) && !has(F::Hour12) {
                return refused("has minutes without an hour. Add %H, or use %m for the month.");
            }
        }
        let decides = |field: TimeField| match (anchor, field) {
            (Anchor::Epoch, _) => false,
            (_, F::Hour | F::Minute | F::Second) => true,
            (_, F::Hour12 | F::Half) => !has(F::Hour),
            (Anchor::Month, F::Year | F::Month | F::Day) => true,
            (Anchor::Month, F::ShortYear) => !has(F::Year),
            _ => false,
        };
        let surplus = fields.iter().copied().filter(|&field| !decides(field)).collect();
        Ok(Self { format, anchor, surplus })
    }

    pub fn items(&self) -> &[FormatItem] {
        &self.format.items
    }

    pub fn has_time(&self) -> bool {
        self.anchor == Anchor::Epoch
            || self.items().iter().any(|item| matches!(item.field(), Some(TimeField::Hour | TimeField::Hour12)))
    }

    /// The day that a text shows, whatever its time and zone, as days since 1970.
    pub fn day(&self, text: &str) -> Result<i64, Misfit> {
        let mut found = ParsedFields::new();
        found.scan(self.items(), text)?;
        match found.epoch {
            Some(_) => self.epoch_clock(&found, None).map(|(clock, _)| split(clock).0),
            None => self.day_of(&found, found.seconds()),
        }
    }

    /// The clock that a text shows, and its offset in seconds if it tells one. `zone` explains its own abbreviations.
    pub fn clock(&self, text: &str, zone: Zone) -> Result<(i64, Option<i32>), Misfit> {
        let mut found = ParsedFields::new();
        found.scan(self.items(), text)?;
        if found.epoch.is_some() {
            return self.epoch_clock(&found, zone);
        }
        let has = |field| found.get(field).is_some();
        let lacks_hour =
            !has(TimeField::Hour) && !has(TimeField::Hour12) && (has(TimeField::Second) || has(TimeField::Half));
        if lacks_hour || (found.nanos.is_some() && !has(TimeField::Second)) {
            return Err(Misfit::Incomplete);
        }
        // A leap second is the first of the next minute, as in PostgreSQL.
        let seconds = found.seconds();
        let time = seconds * 1_000_000 + found.micros();
        let midnight = self.day_of(&found, seconds)?.checked_mul(MICROS_PER_DAY);
        let clock = midnight.and_then(|it| it.checked_add(time)).ok_or(Misfit::Shape)?;
        let offset = match (found.offset, found.zone_name) {
            (None, Some(name)) => Some(offset_of_name(name, clock.div_euclid(1_000_000), zone).ok_or(Misfit::Zone)?),
            (offset, _) => offset,
        };
        Ok((clock, offset))
    }

    /// The instant that a text shows. One that tells no offset is on the clocks of `zone`.
    pub fn instant(&self, text: &str, zone: Zone) -> Result<i64, Misfit> {
        match self.clock(text, zone)? {
            (clock, Some(offset)) => clock.checked_sub(i64::from(offset) * 1_000_000),
            (clock, None) => calendar::instant(clock, zone),
        }
        .ok_or(Misfit::Shape)
    }

    /// `%s` tells the instant alone. The other fields must show it at the text's offset, or without one on some clock.
    fn epoch_clock(&self, found: &ParsedFields, zone: Zone) -> Result<(i64, Option<i32>), Misfit> {
        let Epoch { seconds, sign } = found.epoch.ok_or(Misfit::Shape)?;
        let is_decimal = self.items().iter().any(|item| matches!(item, FormatItem::Epoch { is_decimal: true, .. }));
        let fraction = if is_decimal { sign * found.micros() } else { found.micros() };
        let instant = seconds.checked_mul(1_000_000).and_then(|it| it.checked_add(fraction)).ok_or(Misfit::Shape)?;
        let on_clock = |offset: i32| {
            let clock = instant.checked_add(i64::from(offset) * 1_000_000).ok_or(Misfit::Shape)?;
            let (days, time) = split(clock);
            let agrees = self.agrees(found, days, time / 1_000_000);
            if agrees { Ok((clock, Some(offset))) } else { Err(Misfit::Disagreement) }
        };
        match found.offset.or_else(|| offset_of_name(found.zone_name?, seconds, zone)) {
            Some(offset) => on_clock(offset),
            None => {
                let own = zone.map(|zone| zone.offset_at(seconds));
                let mut others = own.into_iter().chain((-12 * 3600..=14 * 3600).step_by(900));
                on_clock(0).or_else(|misfit| others.find_map(|offset| on_clock(offset).ok()).ok_or(misfit))
            }
        }
    }

    fn day_of(&self, found: &ParsedFields, seconds: i64) -> Result<i64, Misfit> {
        // A leap second belongs to the hour that it ends.
        let seconds = seconds - i64::from(found.get(TimeField::Second) == Some(60));
        let year = || found.year(TimeField::Year, TimeField::ShortYear, found.get(TimeField::Century));
        let day = match self.anchor {
            Anchor::Week(field) => return self.day_in_week(found, field, seconds),
            Anchor::DayOfYear => {
                let (year, day) = (year(), found.get(TimeField::DayOfYear).unwrap_or(1));
                (day <= 337 + days_in_month(year, 2)).then(|| days_from_civil(year, 1, day))
            }
            Anchor::Month | Anchor::Epoch => {
                let month =
                    found.get(TimeField::Month).or(found.get(TimeField::Quarter).map(|it| it * 3 - 2)).unwrap_or(1);
                let (year, day) = (year(), found.get(TimeField::Day).unwrap_or(1));
                (day <= days_in_month(year, month)).then(|| days_from_civil(year, month, day))
            }
        };
        let day = day.ok_or(Misfit::Shape)?;
        if self.agrees(found, day, seconds) { Ok(day) } else { Err(Misfit::Disagreement) }
    }

    /// Without a day, a week gives its first, which for week 0 is in the year before.
    fn day_in_week(&self, found: &ParsedFields, field: TimeField, seconds: i64) -> Result<i64, Misfit> {
        let week_1 = if field == TimeField::IsoWeek {
            let fourth = days_from_civil(found.year(TimeField::IsoYear, TimeField::ShortIsoYear, None), 1, 4);
            fourth - weekday(fourth)
        } else {
            let seventh =
                days_from_civil(found.year(TimeField::Year, TimeField::ShortYear, found.get(TimeField::Century)), 1, 7);
            seventh - weekday(seventh + i64::from(field == TimeField::WeekFromSunday))
        };
        let first = week_1 + (found.get(field).unwrap_or(1) - 1) * 7;
        let day = (first..first + 7).find(|&day| self.agrees(found, day, seconds)).ok_or(Misfit::Disagreement)?;
        let days = [TimeField::Weekday, TimeField::DaysFromSunday, TimeField::Day, TimeField::DayOfYear];
        Ok(if days.into_iter().any(|it| found.get(it).is_some()) { day } else { first })
    }

    fn agrees(&self, found: &ParsedFields, days: i64, seconds: i64) -> bool {
        self.surplus.is_empty() || {
            let moment = Moment::new(days, seconds);
            self.surplus.iter().all(|&field| found.get(field) == Some(moment.get(field)))
        }
    }
}

/// The offset that `%Z` means by `name`, on a clock that counts seconds.
fn offset_of_name(name: &str, clock: i64, zone: Zone) -> Option<i32> {
    let name = name.strip_prefix(['(', '[']).and_then(|it| it.strip_suffix([')', ']'])).unwrap_or(name);
    if ["UTC", "GMT", "UT", "Z"].iter().any(|utc| name.eq_ignore_ascii_case(utc)) {
        return Some(0);
    }
    let mut cursor = TextScanner(name);
    if let Some(offset) = cursor.offset(OffsetForm::Plain, true) {
        return cursor.0.is_empty().then_some(offset);
    }
    // "CET" and "MST" are also names of zones, but in a text they are abbreviations, which have no summer time.
    let is_abbreviation = name.len() == 3 && name.ends_with('T');
    zone.and_then(|zone| zone.offset_called(name, clock))
        .or_else(|| offset_of_abbreviation(name, clock))
        .or_else(|| Some(TimeZone::named(name).filter(|_| !is_abbreviation)?.offset_of_clock(clock)))
}

/// The fields that were read from one text.
struct ParsedFields<'a> {
    fields: [Option<i32>; TimeField::COUNT],
    nanos: Option<i64>,
    epoch: Option<Epoch>,
    offset: Option<i32>,
    zone_name: Option<&'a str>,
}

/// The sign is kept apart too, for "-0.5".
#[derive(Clone, Copy, PartialEq)]
struct Epoch {
    seconds: i64,
    sign: i64,
}

/// A field that a format has twice must be the same both times.
fn set<T: PartialEq + Copy>(slot: &mut Option<T>, value: T) -> Result<(), Misfit> {
    if *slot.get_or_insert(value) == value { Ok(()) } else { Err(Misfit::Disagreement) }
}

impl<'a> ParsedFields<'a> {
    fn new() -> Self {
        Self { fields: [None; TimeField::COUNT], nanos: None, epoch: None, offset: None, zone_name: None }
    }

    fn get(&self, field: TimeField) -> Option<i64> {
        self.fields[field as usize].map(i64::from)
    }

    /// Two digits without a century are a year from 1970 to 2069.
    fn year(&self, whole: TimeField, short: TimeField, century: Option<i64>) -> i64 {
        let short = self.get(short).unwrap_or(0);
        self.get(whole).unwrap_or_else(|| century.unwrap_or(if short < 70 { 20 } else { 19 }) * 100 + short)
    }

    /// Since midnight.
    fn seconds(&self) -> i64 {
        let or_zero = |field| self.get(field).unwrap_or(0);
        let hour = self
            .get(TimeField::Hour)
            .unwrap_or_else(|| or_zero(TimeField::Hour12) % 12 + or_zero(TimeField::Half) * 12);
        (hour * 60 + or_zero(TimeField::Minute)) * 60 + or_zero(TimeField::Second)
    }

    fn micros(&self) -> i64 {
        self.nanos.unwrap_or(0) / 1000
    }

    fn scan(&mut self, items: &[FormatItem], text: &'a str) -> Result<(), Misfit> {
        let mut cursor = TextScanner(text.trim());
        for (at, item) in items.iter().enumerate() {
            let next = items.get(at + 1);
            let mut put = |field: TimeField, value: Option<i64>| {
                let value = value.and_then(|it| i32::try_from(it).ok()).ok_or(Misfit::Shape)?;
                set(&mut self.fields[field as usize], value)
            };
            match *item {
                FormatItem::Literal(ref text) => {
                    cursor.0 = cursor.0.strip_prefix(text.as_str()).ok_or(Misfit::Shape)?
                }
                FormatItem::Space(_) => cursor.skip_space(),
                FormatItem::TimeMark => cursor.0 = cursor.0.strip_prefix(['T', 't', ' ']).ok_or(Misfit::Shape)?,
                FormatItem::Number(field, pad) if field.is_year() => put(field, Some(cursor.year(pad)?))?,
                FormatItem::Number(field, _) => {
                    let is_touching = !cursor.0.starts_with(char::is_whitespace);
                    cursor.skip_space();
                    let (value, count) = cursor.digits(field.width()).ok_or(Misfit::Shape)?;
                    if count < field.width() && is_touching && at > 0 && item.is_crowded_by(&items[at - 1]) {
                        return Err(Misfit::Crowded);
                    }
                    put(field, Some(value).filter(|it| range_of(field).contains(it)))?;
                }
                FormatItem::MonthName { is_long } => put(TimeField::Month, cursor.name(&MONTHS, is_long))?,
                FormatItem::WeekdayName { is_long } => put(TimeField::Weekday, cursor.name(&WEEKDAYS, is_long))?,
                FormatItem::Half { .. } => {
                    put(TimeField::Half, (0..).zip(["am", "pm"]).find(|it| cursor.word(it.1)).map(|it| it.0))?
                }
                FormatItem::Fraction(form) => {
                    if !form.has_point || cursor.word(".") {
                        set(&mut self.nanos, cursor.fraction(form).ok_or(Misfit::Shape)?)?;
                    }
                }
                FormatItem::Nanoseconds(_) => {
                    cursor.skip_space();
                    set(&mut self.nanos, cursor.digits(9).ok_or(Misfit::Shape)?.0)?;
                }
                FormatItem::Epoch { .. } => set(&mut self.epoch, cursor.epoch(next).ok_or(Misfit::Shape)?)?,
                FormatItem::Offset(form) => {
                    set(&mut self.offset, cursor.offset(form, next.is_none()).ok_or(Misfit::Shape)?)?
                }
                FormatItem::ZoneName => match cursor.zone_name(next) {
                    "" => {}
                    name => set(&mut self.zone_name, name)?,
                },
            }
        }
        if cursor.0.is_empty() { Ok(()) } else { Err(Misfit::Shape) }
    }
}

fn range_of(field: TimeField) -> std::ops::RangeInclusive<i64> {
    match field {
        TimeField::Year | TimeField::IsoYear => -999_999..=999_999,
        TimeField::Century | TimeField::ShortYear | TimeField::ShortIsoYear => 0..=99,
        TimeField::Quarter => 1..=4,
        TimeField::Month | TimeField::Hour12 => 1..=12,
        TimeField::Day => 1..=31,
        TimeField::DayOfYear => 1..=366,
        TimeField::WeekFromSunday | TimeField::WeekFromMonday => 0..=53,
        TimeField::IsoWeek => 1..=53,
        TimeField::Weekday => 1..=7,
        TimeField::DaysFromSunday => 0..=6,
        TimeField::Hour => 0..=23,
        TimeField::Half => 0..=1,
        TimeField::Minute => 0..=59,
        TimeField::Second => 0..=60,
    }
}

/// The rest of a text.
#[derive(Clone, Copy)]
struct TextScanner<'a>(&'a str);

impl<'a> TextScanner<'a> {
    #[inline]
    fn skip_space(&mut self) {
        if !self.0.as_bytes().first().is_some_and(u8::is_ascii_graphic) {
            self.0 = self.0.trim_start();
        }
    }

    /// Takes `word`, in any case, if it comes next.
    fn word(&mut self, word: &str) -> bool {
        let found = self.0.split_at_checked(word.len()).filter(|(start, _)| start.eq_ignore_ascii_case(word));
        found.map(|(_, rest)| self.0 = rest).is_some()
    }

    fn digits_ahead(self) -> usize {
        self.0.bytes().take_while(u8::is_ascii_digit).count()
    }

    /// The value of one to `most` digits, and how many they are. `most` is at most 18.
    #[inline]
    fn digits(&mut self, most: usize) -> Option<(i64, usize)> {
        let digits = self.0.bytes().take(most).take_while(u8::is_ascii_digit);
        let (value, count) = digits.fold((0, 0), |(sum, count), byte| (sum * 10 + i64::from(byte - b'0'), count + 1));
        self.0 = &self.0[count..];
        (count > 0).then_some((value, count))
    }

    fn sign(&mut self) -> Option<i64> {
        let sign = match self.0.as_bytes().first()? {
            b'-' => -1,
            b'+' => 1,
            _ => return None,
        };
        self.0 = &self.0[1..];
        Some(sign)
    }

    fn year(&mut self, pad: Pad) -> Result<i64, Misfit> {
        self.skip_space();
        let sign = self.sign();
        let (year, count) = self.digits(if sign.is_some() { 6 } else { 4 }).ok_or(Misfit::Shape)?;
        if count < 4 && pad == Pad::Zero { Err(Misfit::ShortYear) } else { Ok(year * sign.unwrap_or(1)) }
    }

    /// The place of a name among `names`, from 1. The first three letters of a name are enough.
    fn name(&mut self, names: &[&str], is_long: bool) -> Option<i64> {
        let (number, name) = (1..).zip(names).find(|(_, name)| self.word(&name[..3]))?;
        if is_long {
            self.word(&name[3..]);
        }
        Some(number)
    }

    /// In nanoseconds.
    fn fraction(&mut self, form: Fraction) -> Option<i64> {
        let (value, count) = self.digits(form.digits.unwrap_or(9))?;
        if form.has_point && form.digits.is_none() {
            self.0 = &self.0[self.digits_ahead()..];
        }
        form.digits.is_none_or(|digits| digits == count).then(|| value * 10_i64.pow(9 - count as u32))
    }

    /// The last digits are left to a fraction that follows without a point, as in `%s%3f`.
    fn epoch(&mut self, next: Option<&FormatItem>) -> Option<Epoch> {
        self.skip_space();
        let sign = self.sign().unwrap_or(1);
        let left = match next {
            Some(FormatItem::Fraction(Fraction { has_point: false, digits, .. })) => digits.unwrap_or(9),
            _ => 0,
        };
        let (digits, rest) = self.0.split_at(self.digits_ahead().checked_sub(left)?);
        self.0 = rest;
        Some(Epoch { seconds: sign * digits.parse::<i64>().ok()?, sign })
    }

    /// In seconds. Every form reads the others too, unless the item after it could own the digits.
    fn offset(&mut self, form: OffsetForm, is_last: bool) -> Option<i32> {
        self.skip_space();
        if self.word("Z") || self.word("UTC") {
            return Some(0);
        }
        let sign = if self.word("\u{2212}") { -1 } else { self.sign()? };
        let mut seconds = self.pair("", 24)? * 3600;
        let mut spaced = Self(self.0.trim_start_matches(|it: char| it == ':' || it.is_whitespace()));
        let takes_space = (is_last || form != OffsetForm::Shortest) && spaced.digits_ahead() == 2;
        let minutes = self.pair("", 60).or_else(|| self.pair(":", 60)).or_else(|| {
            let minutes = spaced.pair("", 60).filter(|_| takes_space)?;
            *self = spaced;
            Some(minutes)
        });
        if let Some(minutes) = minutes {
            seconds += minutes * 60;
            if is_last || matches!(form, OffsetForm::Seconds | OffsetForm::Shortest) {
                seconds += self.pair(":", 60).unwrap_or(0);
            }
        }
        i32::try_from(sign * seconds).ok()
    }

    /// Takes `mark` and two digits that are less than `end`, or nothing.
    fn pair(&mut self, mark: &str, end: i64) -> Option<i64> {
        let mut ahead = Self(self.0.strip_prefix(mark)?);
        let (value, _) = ahead.digits(2).filter(|&(value, count)| count == 2 && value < end)?;
        *self = ahead;
        Some(value)
    }

    /// All up to white space or to the item that follows, which may be nothing.
    fn zone_name(&mut self, next: Option<&FormatItem>) -> &'a str {
        let ends = |it: char| match next {
            _ if it.is_whitespace() => true,
            Some(FormatItem::Literal(text)) => text.starts_with(it),
            Some(FormatItem::Offset(_)) => matches!(it, '+' | '-' | '\u{2212}'),
            _ => false,
        };
        let (name, rest) = self.0.split_at(self.0.find(ends).unwrap_or(self.0.len()));
        self.0 = rest;
        name
    }
}
