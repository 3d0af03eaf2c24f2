//! A reader as a source of Polars' streaming engine, which has no place for one of ours.
//!
//! So the source is a frame of constants, which takes no memory. Its row numbers tell a map which of the frame's
//! morsels it has been given, and the map answers with that part of the files. Polars thus sets the pace and keeps the order.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::ColumnId;
use polars::prelude::{self as pl, IntoColumn, IntoLazy};

use super::{Progress, Scan};
use crate::io::parts::{Decoded, Part, Parts, Request};
use crate::host::{Query, from_polars, check_cancelled, into_polars};
use crate::columns::name_of;

/// The size of Polars' morsels. Each stands for one turn.
const TURN_ROWS: usize = 100_000;
const MOST_TURNS: usize = pl::IdxSize::MAX as usize / TURN_ROWS;

/// A frame with the columns of `request` under `ids`, and one more.
pub fn lazy(scan: Scan, request: Request, ids: &[ColumnId], parts: usize, query: &Query) -> Result<pl::LazyFrame> {
    let parts_per_turn = parts.div_ceil(MOST_TURNS);
    let source = Source {
        no_rows: scan.no_rows(&request).columns,
        names: ids.iter().copied().map(name_of).collect(),
        filler: name_of(ColumnId::fresh()),
        progress: Mutex::new(Progress::of(&scan)?),
        scan,
        request: Arc::new(request),
        query: query.clone(),
        turns: parts.div_ceil(parts_per_turn),
        parts_per_turn,
        passes: Mutex::default(),
    };
    let clock = source.frame(Decoded { rows: source.turns * TURN_ROWS, ..Decoded::default() })?;
    let schema = source.frame(source.no_rows())?.schema().clone();
    Ok(clock.lazy().with_row_index(name_of(ColumnId::fresh()), None).map(
        move |morsel| source.answer(&morsel).map_err(into_polars),
        pl::OptFlags::STREAMING,
        Some(Arc::new(move |_: &pl::Schema| Ok(schema.clone()))),
        Some("scan"),
    ))
}

struct Source {
    scan: Scan,
    request: Arc<Request>,
    query: Query,
    names: Vec<pl::PlSmallStr>,
    /// The name of a constant column, since a lazy frame has no height without one.
    filler: pl::PlSmallStr,
    no_rows: Vec<pl::Series>,
    turns: usize,
    parts_per_turn: usize,
    /// One for each time that the plan reads the source.
    passes: Mutex<Vec<Pass>>,
    progress: Mutex<Progress>,
}

/// One reading of the files from their start, which gives each turn once.
struct Pass {
    parts: Parts<Decoded>,
    next_turn: usize,
    /// The parts of turns that a later one has overtaken.
    waiting: HashMap<usize, Vec<Result<Part<Decoded>>>>,
}

impl Source {
    fn answer(&self, morsel: &pl::DataFrame) -> Result<pl::DataFrame> {
        check_cancelled(&*self.query)?;
        let first_row = morsel.columns()[0].get(0).ok().and_then(|row| row.extract()).unwrap_or(0_usize);
        let turns = first_row.div_ceil(TURN_ROWS)..(first_row + morsel.height()).div_ceil(TURN_ROWS);
        let mut all = self.no_rows();
        for part in turns.flat_map(|turn| self.cut(turn)) {
            check_cancelled(&*self.query)?;
            let Part { bytes, decode } = part?;
            let decoded = decode()?;
            self.progress.lock().unwrap_or_else(PoisonError::into_inner).advance(decoded.rows, bytes, &self.query);
            all.append(decoded)?;
        }
        self.frame(all)
    }

    fn cut(&self, turn: usize) -> Vec<Result<Part<Decoded>>> {
        let mut passes = self.passes.lock().unwrap_or_else(PoisonError::into_inner);
        let has_turn = |pass: &Pass| pass.next_turn <= turn || pass.waiting.contains_key(&turn);
        let position = passes.iter().position(has_turn).unwrap_or_else(|| {
            passes.push(Pass { parts: self.scan.parts(self.request.clone()), next_turn: 0, waiting: HashMap::new() });
            passes.len() - 1
        });
        let pass = &mut passes[position];
        while pass.next_turn <= turn {
            let count = if pass.next_turn + 1 == self.turns { usize::MAX } else { self.parts_per_turn };
            pass.waiting.insert(pass.next_turn, pass.parts.by_ref().take(count).collect());
            pass.next_turn += 1;
        }
        pass.waiting.remove(&turn).unwrap_or_default()
    }

    fn no_rows(&self) -> Decoded {
        Decoded { columns: self.no_rows.clone(), ..Decoded::default() }
    }

    fn frame(&self, Decoded { columns, rows, .. }: Decoded) -> Result<pl::DataFrame> {
        let named = columns.into_iter().zip(&self.names).map(|(it, name)| it.with_name(name.clone()).into_column());
        let filler = pl::Column::new_scalar(self.filler.clone(), false.into(), rows);
        pl::DataFrame::new(rows, named.chain([filler]).collect()).map_err(from_polars)
    }
}
