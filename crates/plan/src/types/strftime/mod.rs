//! Formats in strftime's notation, by which times are read and written. Functions and file readers share them.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub use self::read::{Misfit, TimeParser};
use crate::error::quoted;
use crate::types::calendar::{civil_from_days, days_from_civil, weekday};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub struct TimeFormat {
    items: Vec<FormatItem>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormatItem {
    Literal(String),
    /// It is written as it is, and reads any amount of white space, or none.
    Space(String),
    /// The `T` within `%+`, which also reads `t` and a space.
    TimeMark,
    Number(TimeField, Pad),
    MonthName {
        is_long: bool,
    },
    WeekdayName {
        is_long: bool,
    },
    /// AM or PM.
    Half {
        is_upper: bool,
    },
    Fraction(Fraction),
    /// `%-f` and `%_f`, which lack the leading zeros of a fraction.
    Nanoseconds(Pad),
    /// `%s`. With a fraction right after it, the two are one decimal number.
    Epoch {
        pad: Pad,
        is_decimal: bool,
    },
    Offset(OffsetForm),
    ZoneName,
}

/// The digits of a second that follow its point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fraction {
    /// Whether the point is part of the field, as in `%.f`. A text may then lack both.
    pub has_point: bool,
    pub digits: Option<usize>,
    /// Whether it continues `%s`, and so counts away from zero before 1970.
    pub is_of_epoch: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pad {
    None,
    Zero,
    Space,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OffsetForm {
    /// `+0530`
    Plain,
    /// `+05:30`
    Colon,
    /// `+05:30:00`
    Seconds,
    /// `+05:30` and `+01`
    Shortest,
}

/// A number that the calendar or the clock shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeField {
    Year,
    Century,
    ShortYear,
    IsoYear,
    ShortIsoYear,
    Quarter,
    Month,
    Day,
    DayOfYear,
    /// Week 1 begins on the year's first Sunday, and the days before it are week 0.
    WeekFromSunday,
    WeekFromMonday,
    IsoWeek,
    /// Monday is 1.
    Weekday,
    /// Sunday is 0.
    DaysFromSunday,
    Hour,
    Hour12,
    /// 0 before noon, and 1 from then on.
    Half,
    Minute,
    Second,
}

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

impl TimeFormat {
    pub fn new(text: &str) -> Result<Self> {
        let mut format = Self { items: Vec::new() };
        format.add(text).ok_or_else(|| {
            Error::invalid(format!("{} is not a strftime format. Write one like \"%Y-%m-%d %H:%M\".", quoted(text)))
        })?;
        if !text.contains('%') {
            return Err(Error::invalid(format!(
                "{} has no field. Write a strftime format, like \"%Y-%m-%d %H:%M\".",
                quoted(text)
            )));
        }
        Ok(format)
    }

    pub fn items(&self) -> &[FormatItem] {
        &self.items
    }

    /// Whether a time of day has all that the format shows.
    pub fn needs_only_time(&self) -> bool {
        self.items.iter().all(|item| match item {
            FormatItem::Epoch { .. } | FormatItem::Offset(_) | FormatItem::ZoneName => false,
            other => other.field().is_none_or(TimeField::is_of_the_clock),
        })
    }

    fn add(&mut self, mut rest: &str) -> Option<()> {
        while let Some(first) = rest.chars().next() {
            if first == '%' {
                rest = self.add_field(&rest[1..])?;
                continue;
            }
            let ends = |next: char| next == '%' || next.is_whitespace() != first.is_whitespace();
            let (text, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
            self.items.push(if first.is_whitespace() {
                FormatItem::Space(text.into())
            } else {
                FormatItem::Literal(text.into())
            });
            rest = after;
        }
        Some(())
    }

    /// Adds the field with which `text` begins, after its `%`, and gives the rest.
    fn add_field<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (pad, text) = match text.as_bytes().first()? {
            b'-' => (Some(Pad::None), &text[1..]),
            b'0' => (Some(Pad::Zero), &text[1..]),
            b'_' => (Some(Pad::Space), &text[1..]),
            _ => (None, text),
        };
        let (name, rest) = text.split_at_checked(text.find(|it| !".:#369".contains(it))? + 1)?;
        if let Some((field, usual)) = TimeField::named(name) {
            self.items.push(FormatItem::Number(field, pad.unwrap_or(usual)));
            return Some(rest);
        }
        let follows_mark = matches!(self.items.last(), Some(FormatItem::Literal(text)) if text.ends_with(['.', ',']));
        let item = match (name, pad) {
            ("s", _) => FormatItem::Epoch { pad: pad.unwrap_or(Pad::None), is_decimal: false },
            ("f", Some(pad @ (Pad::None | Pad::Space))) if !follows_mark => FormatItem::Nanoseconds(pad),
            ("f", _) | (".f" | ".3f" | ".6f" | ".9f" | "3f" | "6f" | "9f", None) => self.fraction(name),
            (_, Some(_)) => return None,
            ("b" | "h" | "B", _) => FormatItem::MonthName { is_long: name == "B" },
            ("a" | "A", _) => FormatItem::WeekdayName { is_long: name == "A" },
            ("p" | "P", _) => FormatItem::Half { is_upper: name == "p" },
            ("z" | "#z", _) => FormatItem::Offset(OffsetForm::Plain),
            (":z", _) => FormatItem::Offset(OffsetForm::Colon),
            ("::z", _) => FormatItem::Offset(OffsetForm::Seconds),
            (":::z", _) => FormatItem::Offset(OffsetForm::Shortest),
            ("Z", _) => FormatItem::ZoneName,
            ("%", _) => FormatItem::Literal("%".into()),
            ("+", _) => {
                self.add("%F")?;
                self.items.push(FormatItem::TimeMark);
                return self.add("%T%.f%:z").map(|()| rest);
            }
            _ => return self.add(spelled_out(name)?).map(|()| rest),
        };
        self.items.push(item);
        Some(rest)
    }

    /// The fraction that is added next. A `%s` right before it becomes a decimal number.
    fn fraction(&mut self, name: &str) -> FormatItem {
        let has_mark = matches!(self.items.last(), Some(FormatItem::Literal(text)) if text == "." || text == ",");
        let mut is_of_epoch = false;
        if let Some(FormatItem::Epoch { is_decimal, .. }) = self.items.iter_mut().nth_back(has_mark.into()) {
            (*is_decimal, is_of_epoch) = (true, true);
        }
        let digits = name.trim_matches(['.', 'f']).parse().ok();
        FormatItem::Fraction(Fraction { has_point: name.starts_with('.'), digits, is_of_epoch })
    }
}

/// The expansion of a specifier that abbreviates other fields or white space.
fn spelled_out(name: &str) -> Option<&'static str> {
    Some(match name {
        "F" => "%Y-%m-%d",
        "D" | "x" => "%m/%d/%y",
        "v" => "%e-%b-%Y",
        "R" => "%H:%M",
        "T" | "X" => "%H:%M:%S",
        "r" => "%I:%M:%S %p",
        "c" => "%a %b %e %H:%M:%S %Y",
        "n" => "\n",
        "t" => "\t",
        _ => return None,
    })
}

impl FormatItem {
    /// The field that the item shows, in digits or as a word.
    pub fn field(&self) -> Option<TimeField> {
        match self {
            Self::Number(field, _) => Some(*field),
            Self::MonthName { .. } => Some(TimeField::Month),
            Self::WeekdayName { .. } => Some(TimeField::Weekday),
            Self::Half { .. } => Some(TimeField::Half),
            Self::Literal(_)
            | Self::Space(_)
            | Self::TimeMark
            | Self::Fraction(_)
            | Self::Nanoseconds(_)
            | Self::Epoch { .. }
            | Self::Offset(_)
            | Self::ZoneName => None,
        }
    }

    /// Whether this number must have all its digits when it touches those of `before`. By `%H%M`, "130" could be 1:30 or
    /// 13:00.
    pub fn is_crowded_by(&self, before: &Self) -> bool {
        use TimeField::{Century, IsoYear, ShortIsoYear, ShortYear, Year};
        matches!((before, self), (Self::Number(field, _), Self::Number(_, Pad::Zero))
            if field.width() > 1 && !matches!(field, Year | IsoYear | Century | ShortYear | ShortIsoYear))
    }
}

impl TimeField {
    const COUNT: usize = Self::Second as usize + 1;

    fn named(name: &str) -> Option<(Self, Pad)> {
        let field = match name {
            "Y" => Self::Year,
            "C" => Self::Century,
            "y" => Self::ShortYear,
            "G" => Self::IsoYear,
            "g" => Self::ShortIsoYear,
            "q" => Self::Quarter,
            "m" => Self::Month,
            "d" | "e" => Self::Day,
            "j" => Self::DayOfYear,
            "U" => Self::WeekFromSunday,
            "W" => Self::WeekFromMonday,
            "V" => Self::IsoWeek,
            "u" => Self::Weekday,
            "w" => Self::DaysFromSunday,
            "H" | "k" => Self::Hour,
            "I" | "l" => Self::Hour12,
            "M" => Self::Minute,
            "S" => Self::Second,
            _ => return None,
        };
        Some((field, if matches!(name, "e" | "k" | "l") { Pad::Space } else { Pad::Zero }))
    }

    /// The digits that it is padded to.
    pub fn width(self) -> usize {
        match self {
            Self::Year | Self::IsoYear => 4,
            Self::DayOfYear => 3,
            Self::Quarter | Self::Weekday | Self::DaysFromSunday | Self::Half => 1,
            _ => 2,
        }
    }

    /// Whether it is a whole year, which has a sign outside 0 to 9999.
    pub fn is_year(self) -> bool {
        matches!(self, Self::Year | Self::IsoYear)
    }

    fn is_of_the_clock(self) -> bool {
        matches!(self, Self::Hour | Self::Hour12 | Self::Half | Self::Minute | Self::Second)
    }
}

/// A day and a time on some clock, from which any field can be taken.
struct Moment {
    days: i64,
    /// Year, month and day.
    civil: (i64, i64, i64),
    /// Since midnight.
    seconds: i64,
}

impl Moment {
    fn new(days: i64, seconds: i64) -> Self {
        Self { days, civil: civil_from_days(days), seconds }
    }

    fn get(&self, field: TimeField) -> i64 {
        let Self { days, civil: (year, month, day), seconds } = *self;
        let days_into_year = || days - days_from_civil(year, 1, 1);
        // An ISO week belongs to the year of its Thursday.
        let thursday = || Self::new(days - weekday(days) + 3, 0);
        match field {
            TimeField::Year => year,
            TimeField::Century => year.div_euclid(100),
            TimeField::ShortYear => year.rem_euclid(100),
            TimeField::IsoYear => thursday().get(TimeField::Year),
            TimeField::ShortIsoYear => thursday().get(TimeField::ShortYear),
            TimeField::Quarter => (month + 2) / 3,
            TimeField::Month => month,
            TimeField::Day => day,
            TimeField::DayOfYear => days_into_year() + 1,
            TimeField::WeekFromSunday => (days_into_year() + 7 - weekday(days + 1)) / 7,
            TimeField::WeekFromMonday => (days_into_year() + 7 - weekday(days)) / 7,
            TimeField::IsoWeek => (thursday().get(TimeField::DayOfYear) + 6) / 7,
            TimeField::Weekday => weekday(days) + 1,
            TimeField::DaysFromSunday => weekday(days + 1),
            TimeField::Hour => seconds / 3600,
            TimeField::Hour12 => (seconds / 3600 + 11) % 12 + 1,
            TimeField::Half => seconds / 43_200,
            TimeField::Minute => seconds / 60 % 60,
            TimeField::Second => seconds % 60,
        }
    }
}
