use chrono::{DateTime, FixedOffset};

use super::*;
use crate::types::calendar::{self, MAX_DAYS, MICROS_PER_DAY, Zone};
use crate::types::text::{parse_date, parse_datetime, written};
use crate::types::zone::TimeZone;

fn utc(text: &str) -> i64 {
    parse_datetime(text, None).unwrap()
}

fn write(format: &str, instant: i64, zone: Zone) -> String {
    written(|out| TimeFormat::new(format).unwrap().write(out, instant, zone).unwrap())
}

/// Each case is a format, a text, and the instant in UTC or the misfit.
fn assert_reads(zone: &str, cases: &[(&str, &str, Result<&str, Misfit>)]) {
    for &(format, text, expected) in cases {
        let found = TimeParser::new(format).unwrap().instant(text, TimeZone::named(zone));
        assert_eq!(found, expected.map(utc), "{text} by {format}");
    }
}

#[test]
fn digits_after_the_seconds_are_a_fraction() {
    assert_reads(
        "UTC",
        &[
            ("%F %T.%f", "2031-05-06 07:08:09.250", Ok("2031-05-06 07:08:09.25")),
            ("%F %T,%f", "2031-05-06 07:08:09,05", Ok("2031-05-06 07:08:09.05")),
            ("%F %T.%f", "2031-05-06 07:08:09.000123999", Ok("2031-05-06 07:08:09.000123")),
            ("%F %T.%-f", "2031-05-06 07:08:09.25", Ok("2031-05-06 07:08:09.25")),
            ("%Y%m%d%H%M%S%f", "20310506070809750", Ok("2031-05-06 07:08:09.75")),
            ("%F %T %-f", "2031-05-06 07:08:09 5000", Ok("2031-05-06 07:08:09.000005")),
            ("%F %T%.f", "2031-05-06 07:08:09", Ok("2031-05-06 07:08:09")),
            ("%F %T%.f", "2031-05-06 07:08:09.123456789012", Ok("2031-05-06 07:08:09.123456")),
            ("%F %T%.3f", "2031-05-06 07:08:09.25", Err(Misfit::Shape)),
            ("%F %R%.f", "2031-05-06 07:08", Ok("2031-05-06 07:08")),
            ("%F %R%.f", "2031-05-06 07:08.5", Err(Misfit::Incomplete)),
        ],
    );
}

#[test]
fn a_year_has_its_digits() {
    assert_reads(
        "UTC",
        &[
            ("%d/%m/%Y", "31/01/24", Err(Misfit::ShortYear)),
            ("%d/%m/%Y", "31/01/0024", Ok("0024-01-31")),
            ("%d/%m/%-Y", "31/01/987", Ok("0987-01-31")),
            ("%d%b%Y", "31Jan-24", Err(Misfit::ShortYear)),
            ("%G-%V", "24-01", Err(Misfit::ShortYear)),
            ("%F", "+275760-09-13", Ok("+275760-09-13")),
            ("%F", "+999999-09-13", Err(Misfit::Shape)),
            ("%d/%m/%y", "31/01/69", Ok("2069-01-31")),
            ("%d/%m/%y", "31/01/70", Ok("1970-01-31")),
            ("%d/%m/%y", "31/01/2024", Err(Misfit::Shape)),
            ("%C%y-%m", "1824-03", Ok("1824-03-01")),
        ],
    );
}

#[test]
fn numbers_that_touch_have_their_zeros() {
    assert_reads(
        "UTC",
        &[
            ("%Y%m%d", "2024111", Err(Misfit::Crowded)),
            ("%F %H%M", "2024-01-01 130", Err(Misfit::Crowded)),
            ("%Y%m%d", "202411 1", Ok("2024-11-01")),
            ("%Y%j", "20245", Ok("2024-01-05")),
            ("%d.%m.%Y %H:%M", "3.1.2020 4:5", Ok("2020-01-03 04:05")),
        ],
    );
}

#[test]
fn a_period_gives_its_first_day() {
    assert_reads(
        "UTC",
        &[
            ("%Y", "2022", Ok("2022-01-01")),
            ("%Y Q%q", "2022 Q3", Ok("2022-07-01")),
            ("%B %Y", "march 2022", Ok("2022-03-01")),
            ("%Y-%W", "2022-31", Ok("2022-08-01")),
            ("%Y-%W", "2022-00", Ok("2021-12-27")),
            ("%Y-%W", "2024-00", Err(Misfit::Disagreement)),
            ("%Y-%W", "2022-53", Err(Misfit::Disagreement)),
            ("%Y-%U", "2022-31", Ok("2022-07-31")),
            ("%Y-%W %a", "2022-31 Sun", Ok("2022-08-07")),
            ("%G-W%V", "2020-W53", Ok("2020-12-28")),
            ("%G-W%V", "2021-W53", Err(Misfit::Disagreement)),
            ("%G-W%V-%u", "2025-W01-2", Ok("2024-12-31")),
            ("%Y-%j", "2024-366", Ok("2024-12-31")),
            ("%Y-%j", "2023-366", Err(Misfit::Shape)),
        ],
    );
}

#[test]
fn no_field_is_passed_over() {
    assert_reads(
        "UTC",
        &[
            ("%a %F", "Sun 2024-08-18", Ok("2024-08-18")),
            ("%a %F", "Mon 2024-08-18", Err(Misfit::Disagreement)),
            ("%F %b", "2024-08-18 Sep", Err(Misfit::Disagreement)),
            ("%F %j", "2024-08-18 230", Err(Misfit::Disagreement)),
            ("%F %I %p", "2024-08-18 12 am", Ok("2024-08-18 00:00")),
            ("%F %I %p", "2024-08-18 12 PM", Ok("2024-08-18 12:00")),
            ("%F %I %p", "2024-08-18 13 PM", Err(Misfit::Shape)),
            ("%F %H %p", "2024-08-18 13 PM", Ok("2024-08-18 13:00")),
            ("%F %H %p", "2024-08-18 01 PM", Err(Misfit::Disagreement)),
            ("%F %p", "2024-08-18 PM", Err(Misfit::Incomplete)),
            ("%F %S", "2024-08-18 30", Err(Misfit::Incomplete)),
            ("%F %T", "2016-12-31 23:59:60", Ok("2017-01-01")),
            ("%F %T %p", "2016-12-31 23:59:60 PM", Ok("2017-01-01")),
            ("%F %T", "2016-12-31 23:59:61", Err(Misfit::Shape)),
        ],
    );
}

#[test]
fn seconds_since_1970_have_a_sign_and_a_fraction() {
    assert_reads(
        "Asia/Tokyo",
        &[
            ("%s", "86400", Ok("1970-01-02")),
            ("%s", "-1", Ok("1969-12-31 23:59:59")),
            ("%s.%f", "1.5", Ok("1970-01-01 00:00:01.5")),
            ("%s%.f", "-0.25", Ok("1969-12-31 23:59:59.75")),
            ("%s%3f", "1000000000250", Ok("2001-09-09 01:46:40.25")),
            ("%s %z", "60 +0100", Ok("1970-01-01 00:01")),
            ("%s %H", "60 09", Ok("1970-01-01 00:01")),
            ("%s %R", "60 05:31", Ok("1970-01-01 00:01")),
            ("%s %R %z", "60 05:31 +0100", Err(Misfit::Disagreement)),
            ("%s %Y", "60 2024", Err(Misfit::Disagreement)),
            ("%s", "9223372036854775807", Err(Misfit::Shape)),
        ],
    );
    assert_eq!(write("%s %s%.f %s%3f", -1_250_000, None), "-2 -1.250 -1250");
}

#[test]
fn an_offset_is_read_in_any_form() {
    assert_reads(
        "Asia/Tokyo",
        &[
            ("%F %R%z", "2024-01-01 12:00Z", Ok("2024-01-01 12:00")),
            ("%F %R%z", "2024-01-01 12:00+01", Ok("2024-01-01 11:00")),
            ("%F %R%z", "2024-01-01 12:00 -00:30", Ok("2024-01-01 12:30")),
            ("%F %R%:z", "2024-01-01 12:00\u{2212}0530", Ok("2024-01-01 17:30")),
            ("%F %R%z", "2024-01-01 12:00+05 30", Ok("2024-01-01 06:30")),
            ("%F %R%::z", "2024-01-01 12:00+00:53:28", Ok("2024-01-01 11:06:32")),
            ("%m-%d %R %z %Y", "01-01 12:00 +01 2024", Ok("2024-01-01 11:00")),
            ("%F %R%z", "2024-01-01 12:00+2400", Err(Misfit::Shape)),
            ("%F %R%z", "2024-01-01 12:00+0160", Err(Misfit::Shape)),
            ("%+", "2024-01-01 12:00:00.5 UTC", Ok("2024-01-01 12:00:00.5")),
        ],
    );
    assert_eq!(write("%:::z", 0, TimeZone::named("Asia/Kolkata")), "+05:30");
    assert_eq!(write("%:::z", 0, TimeZone::named("Asia/Tokyo")), "+09");
}

#[test]
fn a_zone_is_applied_or_refused() {
    assert_reads(
        "UTC",
        &[
            ("%F %R %Z", "2031-01-06 10:00 EST", Ok("2031-01-06 15:00")),
            ("%F %R %Z", "2031-07-06 10:00 CET", Ok("2031-07-06 09:00")),
            ("%F %R %Z", "2031-07-06 10:00 Europe/Berlin", Ok("2031-07-06 08:00")),
            ("%F %R[%Z]", "2031-07-06 10:00[Asia/Tokyo]", Ok("2031-07-06 01:00")),
            ("%F %R %Z", "2031-07-06 10:00 +0545", Ok("2031-07-06 04:15")),
            ("%F %R %z %Z", "2031-07-06 10:00 +0800 (CST)", Ok("2031-07-06 02:00")),
            ("%F %R %Z%z", "2031-07-06 10:00 GMT+0200", Ok("2031-07-06 08:00")),
            ("%F %R %Z", "2031-01-06 10:00 CST", Err(Misfit::Zone)),
            ("%F %R %Z", "2031-01-06 10:00 GMT+2", Err(Misfit::Zone)),
            ("%F %R %Z", "2031-01-06 10:00 Mars", Err(Misfit::Zone)),
            ("%F %R %Z", "1940-01-06 10:00 HST", Err(Misfit::Zone)),
        ],
    );
    assert_reads(
        "America/Chicago",
        &[
            ("%F %R %Z", "2024-11-03 01:30 CDT", Ok("2024-11-03 06:30")),
            ("%F %R %Z", "2024-11-03 01:30 CST", Ok("2024-11-03 07:30")),
            ("%F %R %Z", "2024-07-01 12:00 CST", Ok("2024-07-01 18:00")),
            ("%F %R %Z", "2024-07-01 12:00 UTC", Ok("2024-07-01 12:00")),
            ("%F %R %Z", "2024-07-01 12:00", Ok("2024-07-01 17:00")),
            ("%F %R %Z", "2024-07-01 12:00 IST", Err(Misfit::Zone)),
        ],
    );
}

#[test]
fn a_date_is_the_day_that_is_written() {
    for (format, text) in [
        ("%F %T", "2016-12-31 23:59:60"),
        ("%F %R %z", "2016-12-31 23:00 -0800"),
        ("%F %R %Z", "2016-12-31 23:00 CST"),
        ("%F %p", "2016-12-31 PM"),
    ] {
        assert_eq!(TimeParser::new(format).unwrap().day(text).ok(), parse_date("2016-12-31").map(i64::from), "{text}");
    }
}

#[test]
fn a_format_that_tells_no_time_is_refused() {
    for (format, problem) in [
        ("%d.%m.", "has no year. Add %Y or %y."),
        ("%G-%m-%d", "has the year of a week, %G, without %V. Use %Y."),
        ("%Y-%V", "has an ISO week, %V, without the year of that week. Use %G."),
        ("%Y-%M-%d", "has a day without a month. Add %m or %b."),
        ("%Y-%m %a", "has a weekday without a day or a week. Add %d or %W."),
        ("%F %I:%M", "has hours up to 12 without AM or PM. Add %p, or use %H."),
        ("%Y-%M", "has minutes without an hour. Add %H, or use %m for the month."),
    ] {
        assert_eq!(TimeParser::new(format).unwrap_err().message, format!("the format \"{format}\" {problem}"));
    }
}

#[test]
fn the_notation_is_that_of_chrono() {
    let marks = ["", "-", "0", "_", "#", ".", ":", "::", ":::", "::::", "3", ".3", ".4", "-3", "-:", "--"];
    for mark in marks {
        for name in (' '..='~').chain(['é']).map(String::from).chain([String::new()]) {
            let format = format!("%{mark}{name}");
            let is_valid = chrono::format::StrftimeItems::new(&format).parse().is_ok();
            assert_eq!(TimeFormat::new(&format).is_ok(), is_valid, "{format}");
        }
    }
}

/// Instants on all days of the year and week, with fractions of every length.
fn instants(from_year: i64, to_year: i64, count: i64) -> impl Iterator<Item = i64> {
    let [from, to] = [from_year, to_year].map(|year| days_from_civil(year, 1, 1) * MICROS_PER_DAY);
    let step = (to - from) / count + 1_234_567;
    let units = [1, 1000, 1_000_000].into_iter().cycle();
    (0..count).map(move |at| from + at * step).zip(units).map(|(instant, unit)| instant - instant.rem_euclid(unit))
}

#[test]
fn writing_agrees_with_chrono() {
    let numbers =
        "YyGgqmdejUWVuwHkIlMSfs".chars().flat_map(|name| ["", "-", "0", "_"].map(|pad| format!("%{pad}{name}")));
    let others =
        "%a %A %b %B %h %p %P %D %x %F %v %R %T %X %r %c %+ %.f %.3f %.6f %.9f %3f %6f %9f %z %:z %::z %n%t%%é";
    let text = numbers.chain([others.to_owned()]).collect::<Vec<_>>().join("|");
    let zone = TimeZone::named("America/St_Johns");
    for instant in instants(1850, 2150, 1500).chain(instants(-300, 1100, 200)).chain(instants(-99_000, 99_000, 200)) {
        let offset = (calendar::clock(instant, zone).unwrap() - instant) / 1_000_000;
        let offset = FixedOffset::east_opt(offset as i32).unwrap();
        let expected = DateTime::from_timestamp_micros(instant).unwrap().with_timezone(&offset).format(&text);
        assert_eq!(write(&text, instant, zone), expected.to_string());
    }
}

#[test]
fn what_is_written_reads_back() {
    let ends = [-MAX_DAYS * MICROS_PER_DAY, MAX_DAYS * MICROS_PER_DAY];
    for format in [
        "%F %T.%f %Z",
        "%A, %e %B %Y %I:%M:%S,%6f %p %::z",
        "%G-W%V-%u %T%.f%:::z",
        "%Y %U %w %T %-f %Z",
        "%Y %W %a Q%q %T%.9f %Z",
        "%-Y/%j %T%.6f %Z",
        "%s%.f",
        "%s%f %F %T %::z",
    ] {
        let reader = TimeParser::new(format).unwrap();
        for zone in ["UTC", "Europe/Dublin", "Asia/Manila", "Australia/Lord_Howe"].map(TimeZone::named) {
            for instant in instants(1800, 2200, 300).chain(instants(-99_000, 99_000, 50)).chain(ends) {
                let text = write(format, instant, zone);
                assert_eq!(reader.instant(&text, zone), Ok(instant), "{text} by {format}");
            }
        }
    }
}
