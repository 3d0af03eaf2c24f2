//! Telling a row of totals at the end of a file from a row of data.

use super::candidates::{CellKind, kind_of};
use super::rows::Grid;

const LABELS: [&str; 9] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"];

/// The cell of the last row that calls it a total, if the rest of the row bears that out: it has only numbers, and
/// either lacks cells that the row above has, or adds up a column. `is_whole` tells whether the grid has all rows.
pub fn label_of_totals(grid: &Grid, width: usize, is_whole: bool) -> Option<usize> {
    let last = grid.rows().checked_sub(1).filter(|&last| last > 0 || !is_whole)?;
    let text = |row, position| grid.cell(row, position).text;
    let label = (0..width).find(|&at| !text(last, at).is_empty())?;
    let is_label = |row| LABELS.contains(&text(row, label).to_lowercase().trim_end_matches(':'));
    let others = || (0..width).filter(move |&at| at != label);
    let is_number = |row, at| kind_of(&text(row, at)) == Some(CellKind::Number);
    if !is_label(last)
        || (0..last).any(is_label)
        || !others().all(|at| text(last, at).is_empty() || is_number(last, at))
    {
        return None;
    }
    let adds_up = |at, decimal| {
        let Some((total, unit)) = number(&text(last, at), decimal) else { return false };
        let parts: Vec<f64> = (0..last).filter_map(|row| Some(number(&text(row, at), decimal)?.0)).collect();
        if !is_whole {
            // The earlier rows are no longer held, so the sum cannot be checked. But if all numbers have one sign,
            // their total is further from zero than each of them.
            let has_both_signs = parts.iter().any(|&it| it < 0.0) && parts.iter().any(|&it| it > 0.0);
            return has_both_signs || parts.iter().all(|part| part.abs() < total.abs());
        }
        // A spreadsheet adds the cells before it rounds them.
        let (sum, rounding) = (parts.iter().sum::<f64>(), unit * (last + 1) as f64 / 2.0);
        last > 1 && (total - sum).abs() <= rounding.max(0.005) + sum.abs() * 1e-9
    };
    let is_lacking = |at| last > 0 && text(last, at).is_empty() && !text(last - 1, at).is_empty();
    let is_total = |at| is_lacking(at) || adds_up(at, '.') || adds_up(at, ',');
    ((last > 0 && is_number(last - 1, label)) || others().any(is_total)).then_some(label)
}

/// The value of a cell with this decimal mark, and the unit of its last decimal, which is 0 if it has none.
fn number(cell: &str, decimal: char) -> Option<(f64, f64)> {
    let is_kept = |it: &char| *it == decimal || it.is_alphanumeric() || *it == '-';
    let plain = cell.chars().filter(is_kept).collect::<String>().replace(decimal, ".");
    let unit = plain.split_once('.').map_or(0.0, |(_, decimals)| 0.1_f64.powi(decimals.len() as i32));
    Some((plain.parse().ok()?, unit))
}
