//! The rows with equal keys, numbered in order of first appearance.

use polars::prelude::{self as pl, ChunkCompareEq, IdxSize};

use super::index::{NONE, number, paired};
use super::partitioned;
use super::scatter::Scatter;
use crate::columns::cells::UNNAMED;
use crate::context::{checkpoint, parallel};
use crate::fault::Outcome;

/// A thread is worth having for this many rows.
pub(super) const PART_ROWS: usize = 1 << 16;

pub struct Groups {
    /// The group of each row.
    pub codes: Vec<IdxSize>,
    /// The first row of each group.
    pub firsts: Vec<IdxSize>,
}

impl Groups {
    /// Nulls are equal, and so are NaNs. Without keys, all rows are one group.
    pub fn new(keys: &[pl::Series], rows: usize) -> Outcome<Self> {
        // Texts are the dearest to hash, and the keys before them may spare that.
        let mut keys: Vec<&pl::Series> = keys.iter().collect();
        keys.sort_by_key(|key| !key.dtype().is_primitive_numeric());
        let Some((first, others)) = keys.split_first() else {
            return Ok(Self { codes: vec![0; rows], firsts: vec![0; rows.min(1)] });
        };
        others.iter().try_fold(Self::of(first)?, |so_far, key| so_far.split_by(key))
    }

    /// These groups, split by one more key. A key often follows from those before it, as a name does from an id. Then few
    /// rows differ from the first of their group, and only those are hashed.
    fn split_by(self, key: &pl::Series) -> Outcome<Self> {
        let is_comparable = key.len() > PART_ROWS && !key.dtype().is_nested() && !key.dtype().is_null();
        if !is_comparable || self.differing(&key.head(Some(PART_ROWS)))?.len() > PART_ROWS / 16 {
            return Self::of_pairs(&self.codes, key);
        }
        let differing = self.differing(key)?;
        if differing.is_empty() {
            return Ok(self);
        }
        let codes: Vec<IdxSize> = differing.iter().map(|&row| self.codes[row as usize]).collect();
        let added = Self::of_pairs(&codes, &key.take_slice(&differing)?)?;
        let (mut codes, known) = (self.codes, self.firsts.len());
        differing.iter().zip(added.codes).for_each(|(&row, code)| codes[row as usize] = known as IdxSize + code);
        checkpoint();
        let (mut renaming, mut firsts) = (vec![NONE; known + added.firsts.len()], Vec::new());
        for (row, code) in (0..).zip(&mut codes) {
            let new = &mut renaming[*code as usize];
            if *new == NONE {
                *new = firsts.len() as IdxSize;
                firsts.push(row);
            }
            *code = *new;
        }
        Ok(Self { codes, firsts })
    }

    /// The rows where `key` is not what it is in the first row of their group. It may cover only the first rows.
    fn differing(&self, key: &pl::Series) -> Outcome<Vec<IdxSize>> {
        let codes = &self.codes[..key.len()];
        let of_firsts =
            key.take_slice(&self.firsts[..self.firsts.partition_point(|&row| (row as usize) < key.len())])?.rechunk();
        let of_part = |(part, codes): (usize, &[IdxSize])| {
            let start = part * PART_ROWS;
            let expected = of_firsts.take_slice(codes)?;
            let differs = key.slice(start as i64, codes.len()).not_equal_missing(&expected)?;
            let differs = differs.rechunk();
            Ok(differs.downcast_as_array().values().true_idx_iter().map(|row| (start + row) as IdxSize).collect())
        };
        let parts: Outcome<Vec<Vec<_>>> = parallel::map(codes.chunks(PART_ROWS).enumerate(), of_part);
        Ok(parts?.concat())
    }

    fn of_pairs(codes: &[IdxSize], key: &pl::Series) -> Outcome<Self> {
        let own = Self::of(key)?;
        Self::of(&paired(codes, &own.codes, own.firsts.len()))
    }

    /// Each thread numbers a part of the rows, and numbering the parts' first rows tells which groups are the same.
    fn of(key: &pl::Series) -> Outcome<Self> {
        if let Some(groups) = partitioned::groups(key)? {
            return Ok(groups);
        }
        let mut codes = vec![0; key.len()];
        let size = key.len().div_ceil(crate::threads()).max(PART_ROWS);
        if key.len() <= size {
            return Ok(Self { firsts: number(key, 0, &mut codes)?.1, codes });
        }
        let of_part = |(part, codes): (usize, &mut [IdxSize])| Ok(number(key, part * size, codes)?.1);
        let parts: Outcome<Vec<_>> = parallel::map(codes.chunks_mut(size).enumerate(), of_part);
        let parts = parts?;
        let candidates = parts.concat();
        let mut merged = vec![0; candidates.len()];
        let firsts = number(&key.take(&pl::IdxCa::from_vec(UNNAMED, candidates.clone()))?, 0, &mut merged)?.1;
        let mut rest = &merged[..];
        let renamings: Vec<_> = parts.iter().filter_map(|part| rest.split_off(..part.len())).collect();
        let later = codes.chunks_mut(size).zip(renamings).skip(1);
        let pieces =
            later.flat_map(|(codes, renaming)| codes.chunks_mut(PART_ROWS).map(move |codes| (codes, renaming)));
        parallel::each(pieces, |(codes, renaming)| codes.iter_mut().for_each(|code| *code = renaming[*code as usize]));
        Ok(Self { codes, firsts: firsts.into_iter().map(|first| candidates[first as usize]).collect() })
    }

    /// The rows of each group in turn, in their own order, and where each group begins and the last ends.
    pub fn rows_by_group(&self) -> (Vec<IdxSize>, Vec<usize>) {
        self.by_group(|row| row as IdxSize)
    }

    /// Like `rows_by_group`, with each row's `value` in its place.
    pub fn by_group<T: Copy + Default + Send>(&self, value: impl Fn(usize) -> T + Sync) -> (Vec<T>, Vec<usize>) {
        // Each thread counts and places a part of the rows, if the groups are few enough for it to have counts of its own.
        let groups = self.firsts.len();
        let size = self.codes.len().div_ceil(crate::threads()).max(4 * groups).max(PART_ROWS);
        let mut places: Vec<Vec<IdxSize>> = parallel::map(self.codes.chunks(size), |codes| {
            let mut counts = vec![0; groups];
            for codes in codes.chunks(PART_ROWS) {
                checkpoint();
                codes.iter().for_each(|&code| counts[code as usize] += 1);
            }
            counts
        });
        let (mut starts, mut end) = (Vec::with_capacity(groups + 1), 0);
        for group in 0..groups {
            starts.push(end as usize);
            places.iter_mut().for_each(|own| end += std::mem::replace(&mut own[group], end));
        }
        starts.push(end as usize);
        let mut values = vec![T::default(); self.codes.len()];
        let scatter = Scatter::new(&mut values);
        parallel::each(self.codes.chunks(size).zip(places).enumerate(), |(part, (codes, mut next))| {
            for (row, &code) in (part * size..).zip(codes) {
                if row.is_multiple_of(PART_ROWS) {
                    checkpoint();
                }
                // SAFETY: each part has a range of its own for each group, with a place for each of its rows there.
                unsafe { scatter.set(next[code as usize] as usize, value(row)) };
                next[code as usize] += 1;
            }
        });
        (values, starts)
    }
}
