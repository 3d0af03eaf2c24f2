//! Telling a row of totals at the end of a file from a row of data.

use super::candidates::{Kind, kind_of};
use super::rows::Grid;

const LABELS: [&str; 9] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"];

/// The cell of the last row that calls it a total, if the rest of the row bears that out: it has only numbers, and
/// either lacks cells that the row above has, or adds up a column.
pub fn label_of_totals(grid: &Grid, width: usize) -> Option<usize> {
    let last = grid.rows().checked_sub(1).filter(|&last| last > 0)?;
    let text = |row, position| grid.cell(row, position).text;
    let label = (0..width).find(|&at| !text(last, at).is_empty())?;
    let is_label = |row| LABELS.contains(&text(row, label).to_lowercase().trim_end_matches(':'));
    let others = || (0..width).filter(move |&at| at != label);
    let is_number = |row, at| kind_of(&text(row, at)) == Some(Kind::Number);
    if !is_label(last)
        || (0..last).any(is_label)
        || !others().all(|at| text(last, at).is_empty() || is_number(last, at))
    {
        return None;
    }
    let number = |row, at| text(row, at).replace(',', ".").parse::<f64>().ok();
    let adds_up = |at| {
        let sum: f64 = (0..last).filter_map(|row| number(row, at)).sum();
        last > 1 && number(last, at).is_some_and(|total| (total - sum).abs() <= 0.005 + sum.abs() * 1e-9)
    };
    let is_lacking = |at| text(last, at).is_empty() && !text(last - 1, at).is_empty();
    (is_number(last - 1, label) || others().any(|at| is_lacking(at) || adds_up(at))).then_some(label)
}
