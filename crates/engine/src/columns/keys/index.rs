//! Numbers the distinct values of key columns, in a hash table or, for close integers, an array.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use polars::prelude::{self as pl, IdxSize};
use polars_arrow::array::{BinaryViewArray, View};
use polars_utils::idx_map::bytes_idx_map::{BytesIndexMap, Entry};

use super::encoding::{hashable, ordered_bytes};
use super::{Groups, Members};
use crate::columns::cells::{self, hashed_bits};
use crate::context::checkpoint;
use crate::fault::Outcome;

/// The number of a value that has none.
pub const NONE: IdxSize = IdxSize::MAX;

const RECENT_VALUES: usize = 1024;

/// Finds the group that a row of other columns would be in.
pub struct KeyIndex {
    first: Option<ValueIndex>,
    /// For each further key: its own index, its number of values, and the index of its pairs with the keys before it.
    others: Vec<(ValueIndex, usize, ValueIndex)>,
}

impl KeyIndex {
    /// The index of `keys`, and their groups. Without keys, all rows are one group.
    pub fn new(keys: &[pl::Series], rows: usize) -> Outcome<(Self, Groups)> {
        let numbered = |key: &pl::Series| {
            let mut codes = vec![0; rows];
            number(key, 0, &mut codes).map(|(index, firsts)| (index, Groups { codes, firsts }))
        };
        let Some(first) = keys.first() else {
            return Ok((Self { first: None, others: Vec::new() }, Groups::new(keys, rows)?));
        };
        let ((first, mut groups), mut others) = (numbered(first)?, Vec::new());
        for key in &keys[1..] {
            let (index, own) = numbered(key)?;
            let (pairs, both) = numbered(&paired(&groups.codes, &own.codes, own.firsts.len()))?;
            others.push((index, own.firsts.len(), pairs));
            groups = both;
        }
        Ok((Self { first: Some(first), others }, groups))
    }

    /// The group of each row, or `NONE`. `keys` have the types that the index was built from.
    pub fn find(&self, keys: &[pl::Series], rows: usize) -> Outcome<Vec<IdxSize>> {
        let Some(first) = &self.first else { return Ok(vec![0; rows]) };
        self.others.iter().zip(&keys[1..]).try_fold(first.find(&keys[0])?, |so_far, ((index, count, pairs), key)| {
            pairs.find(&paired(&so_far, &index.find(key)?, *count))
        })
    }
}

/// Fills `codes` for the rows of `key` from `start` on, and gives the index and the first row of each group among them.
pub(super) fn number(key: &pl::Series, start: usize, codes: &mut [IdxSize]) -> Outcome<(ValueIndex, Vec<IdxSize>)> {
    #[inline(never)]
    fn begin_group(firsts: &mut Vec<IdxSize>, row: usize) -> IdxSize {
        firsts.push(row as IdxSize);
        if firsts.len().is_multiple_of(1 << 16) {
            checkpoint();
        }
        firsts.len() as IdxSize - 1
    }
    let (mut firsts, mut row) = (Vec::new(), 0);
    let index = ValueIndex::build(&key.slice(start as i64, codes.len()), |code| {
        if *code == NONE {
            *code = begin_group(&mut firsts, start + row);
        }
        codes[row] = *code;
        row += 1;
    })?;
    Ok((index, firsts))
}

/// One integer for each pair of codes, of which the second is below `count`. A pair with a `NONE` gives one that no other has.
pub(super) fn paired(first: &[IdxSize], second: &[IdxSize], count: usize) -> pl::Series {
    let pair = |(&a, &b): (&IdxSize, &IdxSize)| {
        if a == NONE || b == NONE { -1 } else { (u64::from(a) * count as u64 + u64::from(b)).cast_signed() }
    };
    cells::numbers(first.iter().zip(second).map(pair).collect(), None)
}

pub(super) struct ValueIndex {
    slots: Slots,
    of_null: IdxSize,
}

enum Slots {
    /// One for each integer from `least` on.
    Dense {
        least: i64,
        slots: Vec<IdxSize>,
    },
    Sparse {
        slots: pl::PlHashMap<i64, IdxSize>,
        /// Made by the first search. It spares a search the hash table where most values are not in it.
        members: OnceLock<Option<Members>>,
    },
    Bytes(Bytes),
}

#[derive(Default)]
struct Bytes {
    /// Up to 12 bytes lie in their view, padded with zeros, so the view is the key.
    short: pl::PlHashMap<u128, IdxSize>,
    long: BytesIndexMap<IdxSize>,
    hasher: pl::PlRandomState,
}

impl ValueIndex {
    /// Shows `visit` the number of each row's value in turn, to read, or to set where it is `NONE`.
    fn build(column: &pl::Series, mut visit: impl FnMut(&mut IdxSize)) -> Outcome<Self> {
        let (keys, mut of_null) = (as_keys(column)?, NONE);
        let slots = if let Ok(blobs) = keys.binary() {
            let mut bytes = Bytes::default();
            // The short values that came last, each in the one place that it can have. Most columns have few.
            let mut recent = vec![(u128::MAX, NONE); (keys.len() / 4).next_power_of_two().min(RECENT_VALUES)];
            for chunk in blobs.downcast_iter() {
                checkpoint();
                for (row, view) in chunk.views().iter().enumerate() {
                    if is_null(chunk, row) {
                        visit(&mut of_null);
                    } else if view.is_inline() {
                        let key = view.as_u128();
                        let mixed =
                            (key as u64 ^ ((key >> 64) as u64).rotate_left(5)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                        let place = polars_utils::hashing::hash_to_partition(mixed, recent.len());
                        match recent[place] {
                            (known, mut code) if known == key => visit(&mut code),
                            _ => {
                                let code = bytes.short.entry(key).or_insert(NONE);
                                visit(code);
                                recent[place] = (key, *code);
                            }
                        }
                    } else {
                        visit(bytes.long_slot(chunk.value(row)));
                    }
                }
            }
            Slots::Bytes(bytes)
        } else {
            let integers = keys.i64()?;
            match pl::ChunkAgg::min_max(integers) {
                Some((least, most)) if are_close(least, most, keys.len()) => {
                    let mut slots = vec![NONE; most.abs_diff(least) as usize + 1];
                    each(integers, |key| visit(key.map_or(&mut of_null, |key| &mut slots[(key - least) as usize])));
                    Slots::Dense { least, slots }
                }
                _ => {
                    let mut slots = pl::PlHashMap::default();
                    each(integers, |key| visit(key.map_or(&mut of_null, |key| slots.entry(key).or_insert(NONE))));
                    Slots::Sparse { slots, members: OnceLock::new() }
                }
            }
        };
        Ok(Self { slots, of_null })
    }

    /// The number of each row's value. `column` has the type that the index was built from.
    pub fn find(&self, column: &pl::Series) -> Outcome<Vec<IdxSize>> {
        let (keys, mut found) = (as_keys(column)?, Vec::with_capacity(column.len()));
        let number = |slot: Option<&IdxSize>| slot.map_or(NONE, |slot| *slot);
        match &self.slots {
            Slots::Dense { least, slots } => {
                self.find_each(keys.i64()?, &mut found, |key| number(slots.get(key.wrapping_sub(*least) as usize)));
            }
            Slots::Sparse { slots, members } => {
                // Making the bits pays only for many rows.
                let members = (column.len() >= 4096)
                    .then(|| members.get_or_init(|| Members::new(slots.keys().copied())).as_ref());
                match members.flatten() {
                    Some(members) => self.find_each(keys.i64()?, &mut found, |key| {
                        if members.has(key) { number(slots.get(&key)) } else { NONE }
                    }),
                    None => self.find_each(keys.i64()?, &mut found, |key| number(slots.get(&key))),
                }
            }
            Slots::Bytes(bytes) => {
                for chunk in keys.binary()?.downcast_iter() {
                    found.extend(chunk.views().iter().enumerate().map(|(row, view)| {
                        if is_null(chunk, row) { self.of_null } else { number(bytes.get(chunk, row, view)) }
                    }));
                }
            }
        }
        Ok(found)
    }

    /// Looks up the values under nulls too, which keeps the loop free of branches.
    #[inline]
    fn find_each(&self, keys: &pl::Int64Chunked, found: &mut Vec<IdxSize>, find: impl Fn(i64) -> IdxSize) {
        for chunk in keys.downcast_iter() {
            let start = found.len();
            found.extend(chunk.values().iter().map(|&key| find(key)));
            if let Some(valid) = chunk.validity().filter(|valid| valid.unset_bits() > 0) {
                (!valid).true_idx_iter().for_each(|row| found[start + row] = self.of_null);
            }
        }
    }
}

impl Bytes {
    #[inline]
    fn long_slot(&mut self, key: &[u8]) -> &mut IdxSize {
        match self.long.entry(self.hasher.hash_one(key), key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(NONE),
        }
    }

    #[inline]
    fn get(&self, chunk: &BinaryViewArray, row: usize, view: &View) -> Option<&IdxSize> {
        if view.is_inline() {
            return self.short.get(&view.as_u128());
        }
        let key = chunk.value(row);
        self.long.get(self.hasher.hash_one(key), key)
    }
}

/// Whether an array with a slot for each integer of a range is small enough for this many rows.
pub(super) fn are_close(least: i64, most: i64, rows: usize) -> bool {
    most.abs_diff(least) < 8 * rows as u64
}

#[inline]
fn is_null(chunk: &BinaryViewArray, row: usize) -> bool {
    polars_arrow::array::Array::validity(chunk).is_some_and(|valid| !valid.get_bit(row))
}

#[inline]
fn each(integers: &pl::Int64Chunked, mut visit: impl FnMut(Option<i64>)) {
    for chunk in integers.downcast_iter() {
        checkpoint();
        if integers.has_nulls() {
            chunk.iter().for_each(|key| visit(key.copied()));
        } else {
            chunk.values().iter().for_each(|&key| visit(Some(key)));
        }
    }
}

/// A hash of each row's keys, which is equal for the rows of a group.
pub fn hashes(keys: &[pl::Series], rows: usize, hasher: &pl::PlRandomState) -> Outcome<Vec<u64>> {
    let mut hashes = vec![0; rows];
    for key in keys {
        let (key, mut so_far) = (as_keys(key)?, hashes.iter_mut());
        match key.binary() {
            Ok(blobs) => blobs.iter().zip(so_far).for_each(|(key, hash)| *hash = hasher.hash_one((*hash, key))),
            Err(_) => {
                each(key.i64()?, |key| so_far.next().into_iter().for_each(|it| *it = hasher.hash_one((*it, key))))
            }
        }
    }
    Ok(hashes)
}

/// Int64s or bytes that are equal where the values are.
pub(super) fn as_keys(column: &pl::Series) -> Outcome {
    Ok(match column.dtype() {
        pl::DataType::String | pl::DataType::Binary => column.cast(&pl::DataType::Binary)?,
        pl::DataType::Int128 => hashable(column),
        pl::DataType::UInt64 => cells::map(&column.rechunk(), u64::cast_signed),
        pl::DataType::Float32 | pl::DataType::Float64 => {
            cells::map(&column.cast(&pl::DataType::Float64)?.rechunk(), |it| hashed_bits(it).cast_signed())
        }
        nested if nested.is_nested() => ordered_bytes(column)?,
        _ => column.cast(&pl::DataType::Int64)?,
    })
}
