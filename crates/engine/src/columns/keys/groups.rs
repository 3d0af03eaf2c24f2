//! The rows with equal keys, numbered in order of first appearance.

use polars::prelude::{self as pl, IdxSize};
use polars_core::runtime::RAYON;
use rayon::prelude::*;

use super::index::{number, paired};
use crate::columns::cells::UNNAMED;
use crate::fault::Outcome;

/// A thread is worth having for this many rows.
const PART_ROWS: usize = 1 << 16;

pub struct Groups {
    /// The group of each row.
    pub codes: Vec<IdxSize>,
    /// The first row of each group.
    pub firsts: Vec<IdxSize>,
}

impl Groups {
    /// Nulls are equal, and so are NaNs. Without keys, all rows are one group.
    pub fn new(keys: &[pl::Series], rows: usize) -> Outcome<Self> {
        let Some((first, others)) = keys.split_first() else {
            return Ok(Self { codes: vec![0; rows], firsts: vec![0; rows.min(1)] });
        };
        others.iter().try_fold(Self::of(first)?, |so_far, key| {
            let own = Self::of(key)?;
            Self::of(&paired(&so_far.codes, &own.codes, own.firsts.len()))
        })
    }

    /// Each thread numbers a part of the rows, and numbering the parts' first rows tells which groups are the same.
    fn of(key: &pl::Series) -> Outcome<Self> {
        let mut codes = vec![0; key.len()];
        let size = key.len().div_ceil(crate::threads()).max(PART_ROWS);
        if key.len() <= size {
            return Ok(Self { firsts: number(key, 0, &mut codes)?.1, codes });
        }
        let of_part = |(part, codes): (usize, &mut [IdxSize])| Ok(number(key, part * size, codes)?.1);
        let parts: Vec<_> =
            RAYON.install(|| codes.par_chunks_mut(size).enumerate().map(of_part).collect::<Outcome<_>>())?;
        let candidates = parts.concat();
        let mut merged = vec![0; candidates.len()];
        let firsts = number(&key.take(&pl::IdxCa::from_vec(UNNAMED, candidates.clone()))?, 0, &mut merged)?.1;
        let mut rest = &merged[..];
        let renamings: Vec<_> = parts.iter().filter_map(|part| rest.split_off(..part.len())).collect();
        RAYON.install(|| {
            codes.par_chunks_mut(size).zip(renamings).skip(1).for_each(|(codes, renaming)| {
                codes.iter_mut().for_each(|code| *code = renaming[*code as usize]);
            });
        });
        Ok(Self { codes, firsts: firsts.into_iter().map(|first| candidates[first as usize]).collect() })
    }

    /// The rows of each group in turn, in their own order, and where each group begins and the last ends.
    pub fn rows_by_group(&self) -> (Vec<IdxSize>, Vec<usize>) {
        let mut starts = vec![0; self.firsts.len() + 1];
        self.codes.iter().for_each(|&code| starts[code as usize + 1] += 1);
        (1..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
        let mut rows = vec![0; self.codes.len()];
        let mut next: Vec<IdxSize> = starts.iter().map(|&start| start as IdxSize).collect();
        for (row, &code) in (0..).zip(&self.codes) {
            rows[next[code as usize] as usize] = row;
            next[code as usize] += 1;
        }
        (rows, starts)
    }
}
