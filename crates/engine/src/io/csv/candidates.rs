//! The forms that a column may have.

use std::sync::LazyLock;

use pipeframe_plan::types::DataType;

use super::forms::{DateFormat, Form, Numerals, TIMES, boolean};
use super::options::Options;

/// The forms that the options allow, the plainest first. They are fewer than 128.
pub fn candidates(options: &Options) -> Vec<Form> {
    let decimals = options.decimal.map_or(vec!['.', ','], |given| vec![given]);
    let groupings = options.thousands.map_or(vec![None, Some(','), Some('.'), Some(' '), Some('\'')], |it| vec![it]);
    let numerals =
        decimals.iter().flat_map(|&decimal| groupings.iter().map(move |&thousands| Numerals { decimal, thousands }));
    let numbers = numerals.filter(|it| it.thousands != Some(it.decimal)).flat_map(|numerals| {
        [DataType::Int64, DataType::BigInt, DataType::UInt64, DataType::Float64]
            .map(|it| Form { numerals, ..Form::found(it) })
    });
    let dated = |format: &DateFormat| {
        let data_type = if format.has_time() { DataType::Datetime(None) } else { DataType::Date };
        Form { dates: Some(format.clone()), ..Form::found(data_type) }
    };
    let plain = [DataType::Boolean, DataType::Date, DataType::Datetime(None)].map(Form::found);
    let of_sheets =
        [DataType::Time, DataType::Duration].map(Form::found).into_iter().filter(|_| options.syntax.is_sheet);
    let plain = plain.into_iter().chain(of_sheets);
    let common = COMMON_DATES.iter().filter(|_| options.date_format.is_none());
    let timed = options.date_format.as_ref().filter(|it| !it.has_time()).map(DateFormat::with_any_time);
    options.date_format.iter().chain(&timed).map(dated).chain(plain).chain(numbers).chain(common.map(dated)).collect()
}

static COMMON_DATES: LazyLock<Vec<DateFormat>> = LazyLock::new(|| {
    let days = [
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%m.%d.%Y",
        "%d-%m-%Y",
        "%m-%d-%Y",
        "%Y/%m/%d",
        "%Y.%m.%d",
        "%d %B %Y",
        "%d-%B-%Y",
        "%B %d, %Y",
        "%B %d %Y",
    ];
    let alike = TIMES.iter().flat_map(|time| days.map(|day| DateFormat::common(&format!("{day}{time}"))));
    let mixed = days.map(|day| DateFormat::common(day).with_any_time());
    alike.chain(mixed).chain([DateFormat::common("%Y-%m-%d %H:%M:%S,%3f")]).collect()
});

/// Whether `cell` is a number, a date or a Boolean in some usual form, and which of the three.
pub fn kind_of(cell: &str) -> Option<CellKind> {
    static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| candidates(&Options::none()));
    if !cell.bytes().any(|byte| byte.is_ascii_digit()) {
        return boolean(cell.as_bytes()).map(|_| CellKind::Boolean);
    }
    // Only the name of a month puts a letter first.
    let is_worth_trying =
        |form: &&Form| !cell.starts_with(char::is_alphabetic) || (form.dates.is_some() && cell.contains(' '));
    let form = FORMS.iter().filter(is_worth_trying).find(|form| form.read(cell).is_some())?;
    Some(if form.data_type.is_numeric() { CellKind::Number } else { CellKind::Date })
}

#[derive(Clone, Copy, PartialEq)]
pub enum CellKind {
    Boolean,
    Number,
    Date,
}
