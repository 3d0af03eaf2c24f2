//! Times as text and back: ISO 8601, and strftime's formats. Spark's own patterns are stricter about digits, so both
//! directions are put together from fields.

use chrono::format::{Fixed, Item, Numeric, Pad, StrftimeItems};
use pipeframe_plan::types::calendar::Part;
use pipeframe_plan::logical::typed::CastMode;
use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, Result, append};

use crate::expr::Call;
use crate::patterns::literally;
use crate::sql::{floor_div, listed, quoted, raised, unless_null, with};
use crate::text::trimmed;
use crate::time::{self, clock_of, day_of, field, time_of};
use crate::{casts, unsupported};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

fn unknown(format: &str) -> Error {
    unsupported(
        format_args!("the format {}", pipeframe_plan::error::quoted(format)),
        "it has a field that is not translated.",
    )
}

/// Hours, which may pass 24, then minutes, seconds and their fraction.
fn hours_text(seconds: &str, nanos: &str) -> String {
    let whole = format!(
        "format_string('%02d:%02d:%02d.%09d', {seconds} DIV 3600, ({seconds} DIV 60) % 60, {seconds} % 60, {nanos})"
    );
    format!("regexp_replace({whole}, {}, '')", quoted(r"\.?0{0,9}\z"))
}

fn micros_text(micros: &str) -> String {
    with(micros, |micros| hours_text(&format!("({micros} DIV 1000000)"), &format!("{micros} % 1000000 * 1000")))
}

fn date_text(day: &str) -> String {
    let layout = format!("IF(year({day}) >= 0 AND year({day}) <= 9999, '%04d-%02d-%02d', '%+07d-%02d-%02d')");
    format!("format_string({layout}, year({day}), month({day}), day({day}))")
}

pub fn clock_text(clock: &str, between: char) -> String {
    with(clock, |clock| {
        format!("concat({}, '{between}', {})", with(&day_of(clock), date_text), micros_text(&time_of(clock)))
    })
}

fn offset_text(value: &str, own: &DataType, between: &str) -> String {
    with(&format!("(({} - {}) DIV 60000000)", clock_of(value, own), time::micros(value, own)), |minutes| {
        format!(
            "format_string('%s%02d{between}%02d', IF({minutes} < 0, '-', '+'), abs({minutes}) DIV 60, abs({minutes}) % 60)"
        )
    })
}

/// What a cast to String gives.
pub fn iso_text(value: &str, own: &DataType) -> String {
    let text = match own {
        DataType::Date => date_text(value),
        DataType::Time => hours_text(&format!("({value} DIV 1000000000)"), &format!("{value} % 1000000000")),
        DataType::Duration => format!("concat(IF({value} < 0, '-', ''), {})", micros_text(&format!("abs({value})"))),
        _ if own.zone().is_none() => clock_text(&clock_of(value, own), ' '),
        _ => format!("concat({}, {})", clock_text(&clock_of(value, own), ' '), offset_text(value, own, ":")),
    };
    unless_null(&[value], &text)
}

pub fn format(call: &Call) -> Result<String> {
    let (value, own, format) = (call.args[0], call.type_of(0), call.word(1));
    let mut failure = None;
    let text = with(&clock_of(value, own), |clock| {
        let (day, time) = (day_of(clock), time_of(clock));
        let named = |pattern: &str| format!("date_format(timestamp_micros({clock}), '{pattern}')");
        let fraction = |digits: usize| format!("left(format_string('%06d000', {time} % 1000000), {digits})");
        let piece = |item: Item| {
            let of = |part| field(part, &day, &time);
            let text = match item {
                Item::Literal(text) | Item::Space(text) => quoted(text),
                Item::Numeric(numeric, pad) => {
                    let (number, width) = match numeric {
                        Numeric::Year => (of(Part::Year), 4),
                        Numeric::IsoYear => (of(Part::IsoYear), 4),
                        Numeric::YearMod100 => (format!("pmod({}, 100)", of(Part::Year)), 2),
                        Numeric::Quarter => (of(Part::Quarter), 1),
                        Numeric::Month => (of(Part::Month), 2),
                        Numeric::IsoWeek => (of(Part::Week), 2),
                        Numeric::Day => (of(Part::Day), 2),
                        Numeric::WeekdayFromMon => (of(Part::Weekday), 1),
                        Numeric::NumDaysFromSun => (format!("{} % 7", of(Part::Weekday)), 1),
                        Numeric::Ordinal => (of(Part::DayOfYear), 3),
                        Numeric::Hour => (of(Part::Hour), 2),
                        Numeric::Hour12 => (format!("({} + 11) % 12 + 1", of(Part::Hour)), 2),
                        Numeric::Minute => (of(Part::Minute), 2),
                        Numeric::Second => (of(Part::Second), 2),
                        Numeric::Nanosecond => (format!("{} * 1000", of(Part::Microsecond)), 9),
                        Numeric::Timestamp => (floor_div(&time::micros(value, own), 1_000_000), 1),
                        _ => return Err(unknown(format)),
                    };
                    match pad {
                        Pad::None => format!("CAST({number} AS STRING)"),
                        Pad::Zero => format!("format_string('%0{width}d', {number})"),
                        Pad::Space => format!("format_string('%{width}d', {number})"),
                    }
                }
                Item::Fixed(Fixed::ShortMonthName) => named("MMM"),
                Item::Fixed(Fixed::LongMonthName) => named("MMMM"),
                Item::Fixed(Fixed::ShortWeekdayName) => named("EEE"),
                Item::Fixed(Fixed::LongWeekdayName) => named("EEEE"),
                Item::Fixed(Fixed::UpperAmPm) => named("a"),
                Item::Fixed(Fixed::LowerAmPm) => format!("lower({})", named("a")),
                Item::Fixed(Fixed::TimezoneOffset) => offset_text(value, own, ""),
                Item::Fixed(Fixed::TimezoneOffsetColon) => offset_text(value, own, ":"),
                Item::Fixed(Fixed::Nanosecond) => {
                    format!("regexp_replace(concat('.', {}), {}, '')", fraction(6), quoted(r"(\.000)?000\z"))
                }
                other => {
                    let (point, digits) = fraction_of(&other).ok_or_else(|| unknown(format))?;
                    format!("concat('{point}', {})", fraction(digits))
                }
            };
            // A Time has no day, and no zone.
            if *own == DataType::Time && (text.contains(&day) || text.contains("'MMM") || text.contains("'EEE")) {
                return Err(Error::invalid("the format has a field that a Time lacks."));
            }
            Ok(text)
        };
        let pieces = StrftimeItems::new(format).map(piece).collect::<Result<Vec<_>>>();
        format!("concat({})", listed(pieces.map_err(|error| failure = Some(error)).unwrap_or_default()))
    });
    failure.map_or_else(|| Ok(unless_null(&[value], &text)), Err)
}

/// The point, if any, and the digits of `%3f`, `%.6f` and their kin. chrono names only some of these.
fn fraction_of(item: &Item) -> Option<(&'static str, usize)> {
    let all = ["", "."].into_iter().flat_map(|point| [3, 6, 9].map(|digits| (point, digits)));
    all.into_iter()
        .find(|(point, digits)| StrftimeItems::new(&format!("%{point}{digits}f")).next().as_ref() == Some(item))
}

/// A regex whose groups, in order, are these fields.
#[derive(Default)]
struct Layout {
    regex: String,
    fields: Vec<Field>,
}

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Year,
    ShortYear,
    Month,
    MonthName,
    Day,
    Hour,
    Hour12,
    Half,
    Minute,
    Second,
    Fraction,
    Offset,
}

const OFFSET: &str = r"[Zz]|UTC|[+-](?:[01][0-9]|2[0-3])(?::?[0-5][0-9])?";

impl Layout {
    fn add(&mut self, field: Field, regex: &str) {
        append!(&mut self.regex, "({regex})");
        self.fields.push(field);
    }

    fn add_time(&mut self) {
        self.add(Field::Hour, "[0-9]{1,2}");
        self.regex.push(':');
        self.add(Field::Minute, "[0-9]{2}");
        self.regex.push_str("(?::");
        self.add(Field::Second, "[0-9]{2}");
        self.regex.push_str(r")?(?:\.");
        self.add(Field::Fraction, "[0-9]+");
        self.regex.push_str(")?");
    }

    /// The value that `text` spells, or null. What is left out is the first month, day or minute.
    fn read(&self, text: &str, to: &DataType) -> String {
        let regex = quoted(&format!(r"\A{}\z", self.regex));
        let group = |wanted| {
            let position = self.fields.iter().position(|field| *field == wanted)?;
            Some(format!("regexp_extract({text}, {regex}, {})", position + 1))
        };
        let number = |wanted| group(wanted).map(|digits| format!("coalesce(try_cast({digits} AS BIGINT), 0)"));
        let or = |value: Option<String>, otherwise: &str| value.unwrap_or_else(|| otherwise.to_owned());
        let short_year = number(Field::ShortYear).map(|year| format!("(({year} + 30) % 100 + 1970)"));
        let names = quoted(&MONTHS.map(|name| &name[..3]).join(","));
        let by_name = group(Field::MonthName).map(|name| format!("find_in_set(lower(left({name}, 3)), {names})"));
        let hour12 = number(Field::Hour12).zip(group(Field::Half)).map(|(hour, half)| {
            format!("IF({hour} BETWEEN 1 AND 12, {hour} % 12 + IF(lower({half}) = 'pm', 12, 0), 99)")
        });
        let fields = [
            or(number(Field::Year).or(short_year), "1970"),
            or(number(Field::Month).or(by_name), "1"),
            or(number(Field::Day), "1"),
            or(number(Field::Hour).or(hour12), "0"),
            or(number(Field::Minute), "0"),
            // Spark would take 60 for a leap second.
            or(number(Field::Second).map(|second| format!("nullif({second}, 60)")), "0"),
        ];
        let whole = format!("unix_micros(try_make_timestamp({}))", listed(fields));
        let nanos = or(group(Field::Fraction).map(|digits| format!("CAST(rpad({digits}, 9, '0') AS BIGINT)")), "0L");
        let clock = format!("({whole} + {nanos} DIV 1000)");
        let value = match (to, group(Field::Offset)) {
            (DataType::Time, _) => format!("({whole} * 1000 + {nanos})"),
            (DataType::Date, _) => day_of(&whole),
            (_, None) => format!("timestamp_micros({})", time::instant(&clock, to.zone())),
            (_, Some(offset)) => with(&clock, |clock| {
                let shift = with(&offset, |offset| {
                    let digits = format!("CAST(rpad(regexp_replace({offset}, '[^0-9]', ''), 4, '0') AS BIGINT)");
                    let minutes =
                        format!("({digits} DIV 100 * 60 + {digits} % 100) * IF(left({offset}, 1) = '-', -1, 1)");
                    format!("IF({offset} = '', {}, {clock} - {minutes} * 60000000L)", time::instant(clock, to.zone()))
                });
                format!("timestamp_micros({shift})")
            }),
        };
        format!("CASE WHEN {text} RLIKE {regex} THEN {value} END")
    }
}

/// What a cast from a trimmed text gives, or null.
pub fn from_iso(text: &str, to: &DataType) -> String {
    let mut layout = Layout::default();
    if *to == DataType::Time {
        layout.add_time();
        return layout.read(text, to);
    }
    layout.add(Field::Year, "[+-][0-9]{4,6}|[0-9]{4}");
    for field in [Field::Month, Field::Day] {
        layout.regex.push('-');
        layout.add(field, "[0-9]{2}");
    }
    layout.regex.push_str("(?:[Tt ]");
    layout.add_time();
    layout.regex.push_str(" ?");
    layout.add(Field::Offset, OFFSET);
    layout.regex.push_str("?)?");
    layout.read(text, to)
}

/// `strToDate` and `strToDatetime`.
pub fn parse(call: &Call) -> Result<String> {
    let (text, format, to) = (call.args[0], call.word(1), &call.node.data_type);
    if format.is_empty() {
        return casts::cast(text, &DataType::String, to, CastMode::Strict);
    }
    let mut layout = Layout::default();
    for item in StrftimeItems::new(format) {
        match item {
            Item::Literal(text) => layout.regex.push_str(&literally(text)),
            Item::Space(_) => layout.regex.push_str(r"\s*+"),
            Item::Numeric(numeric, _) => {
                let field = match numeric {
                    Numeric::Year => Field::Year,
                    Numeric::YearMod100 => Field::ShortYear,
                    Numeric::Month => Field::Month,
                    Numeric::Day => Field::Day,
                    Numeric::Hour => Field::Hour,
                    Numeric::Hour12 => Field::Hour12,
                    Numeric::Minute => Field::Minute,
                    Numeric::Second => Field::Second,
                    _ => return Err(unknown(format)),
                };
                layout.regex.push_str(r"\s*+");
                layout.add(field, if field == Field::Year { "[+-][0-9]{1,6}+|[0-9]{1,4}+" } else { "[0-9]{1,2}+" });
            }
            Item::Fixed(Fixed::ShortMonthName) => {
                layout.add(Field::MonthName, &format!("(?i:{})", MONTHS.map(|name| &name[..3]).join("|")));
            }
            Item::Fixed(Fixed::LongMonthName) => {
                let names = MONTHS.map(|name| format!("{}(?:{})?", &name[..3], &name[3..]));
                layout.add(Field::MonthName, &format!("(?i:{})", names.join("|")));
            }
            Item::Fixed(Fixed::UpperAmPm | Fixed::LowerAmPm) => layout.add(Field::Half, "(?i:[ap]m)"),
            Item::Fixed(Fixed::TimezoneOffset | Fixed::TimezoneOffsetColon) => {
                layout.regex.push_str(r"\s*+");
                layout.add(Field::Offset, r"[+-](?:[01][0-9]|2[0-3]):?[0-5][0-9]");
            }
            other => match (fraction_of(&other), other == Item::Fixed(Fixed::Nanosecond)) {
                (Some(("", digits)), _) => layout.add(Field::Fraction, &format!("[0-9]{{{digits}}}")),
                (Some(_), _) | (_, true) => {
                    layout.regex.push_str(r"(?:\.");
                    layout.add(Field::Fraction, "[0-9]+");
                    layout.regex.push_str(")?");
                }
                _ => return Err(unknown(format)),
            },
        }
    }
    let has = |field| layout.fields.contains(&field);
    if !(has(Field::Year) || has(Field::ShortYear)) || has(Field::Hour12) != has(Field::Half) {
        return Err(Error::invalid("a format needs a year, and with hours up to 12 also AM or PM."));
    }
    let problem =
        format!("\"{{}}\" is not {} in the format {}.", to.with_article(), pipeframe_plan::error::quoted(format));
    let read = with(&trimmed(text), |text| layout.read(text, to));
    Ok(unless_null(&[text], &format!("coalesce({read}, {})", raised("CAST_FAILED", &problem, text))))
}
