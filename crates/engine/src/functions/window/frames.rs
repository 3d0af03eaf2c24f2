//! Which positions each position's frame holds, and folding a value over all frames.

use std::ops::Range;

use pipeframe_plan::ast::expr::FrameUnits;
use pipeframe_plan::logical::plan::Bound;
use polars::prelude as pl;

use super::partitions::Partitions;
use crate::columns::cells::Numbers;
use crate::columns::keys::as_integers;
use crate::fault::Outcome;

pub struct WindowFrames {
    starts: Vec<pl::IdxSize>,
    ends: Vec<pl::IdxSize>,
    partitions: Vec<Range<usize>>,
    /// Whether every frame begins with its partition.
    pub is_running: bool,
}

impl WindowFrames {
    pub fn new(sorted: &Partitions, units: FrameUnits, start: &Bound, end: &Bound) -> Outcome<Self> {
        let (starts, ends) = (edges(sorted, units, start, false)?, edges(sorted, units, end, true)?);
        Ok(Self { starts, ends, partitions: sorted.partitions().collect(), is_running: *start == Bound::Unbounded })
    }

    pub fn get(&self, position: usize) -> Range<usize> {
        self.starts[position] as usize..self.ends[position].max(self.starts[position]) as usize
    }

    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.starts.len()).map(|position| self.get(position))
    }

    /// For each frame, its leaves combined in order; `None` stands for a null and for none.
    /// Nothing is ever subtracted, so a large or NaN value leaves no trace in the frames after it.
    pub fn fold<T: Copy>(&self, leaf: impl Fn(usize) -> Option<T>, combine: impl Fn(T, T) -> T) -> Vec<Option<T>> {
        let combine = |a: Option<T>, b: Option<T>| a.zip(b).map(|(a, b)| combine(a, b)).or(a).or(b);
        let mut results = Vec::with_capacity(self.starts.len());
        let mut tree = Vec::new();
        for partition in &self.partitions {
            let frames = partition
                .clone()
                .map(|position| self.get(position))
                .map(|frame| (frame.start - partition.start, frame.end - partition.start));
            tree.clear();
            if self.is_running {
                tree.push(None);
                partition.clone().for_each(|position| tree.push(combine(tree[tree.len() - 1], leaf(position))));
                results.extend(frames.map(|(_, end)| tree[end]));
                continue;
            }
            // A segment tree: node `i` combines nodes `2i` and `2i + 1`, and the second half are the leaves.
            let size = partition.len();
            tree.resize(size, None);
            tree.extend(partition.clone().map(&leaf));
            for node in (1..size).rev() {
                tree[node] = combine(tree[2 * node], tree[2 * node + 1]);
            }
            results.extend(frames.map(|(start, end)| {
                let (mut low, mut high, mut before, mut after) = (start + size, end + size, None, None);
                while low < high {
                    if low % 2 == 1 {
                        before = combine(before, tree[low]);
                    }
                    if high % 2 == 1 {
                        after = combine(tree[high - 1], after);
                    }
                    (low, high) = (low.div_ceil(2), high / 2);
                }
                combine(before, after)
            }));
        }
        results
    }
}

/// For each position, the first position of its frame, or for `is_end` the one after its last.
fn edges(sorted: &Partitions, units: FrameUnits, bound: &Bound, is_end: bool) -> Outcome<Vec<pl::IdxSize>> {
    let mut edges = Vec::with_capacity(sorted.len());
    let mut push = |edge: usize| edges.push(edge as pl::IdxSize);
    let stepped = |from: usize, steps: i64, count: usize| {
        (from + usize::from(is_end)).saturating_add_signed(steps as isize).min(count)
    };
    match bound {
        Bound::Unbounded => sorted
            .partitions()
            .for_each(|part| part.clone().for_each(|_| push(if is_end { part.end } else { part.start }))),
        Bound::Steps(steps) if units == FrameUnits::Rows => {
            sorted.partitions().for_each(|part| {
                (0..part.len()).for_each(|place| push(part.start + stepped(place, *steps, part.len())))
            });
        }
        Bound::Steps(steps) => {
            for starts in sorted.partitions().map(|part| sorted.peer_starts(&part)) {
                for (number, peers) in starts.windows(2).enumerate() {
                    (peers[0]..peers[1]).for_each(|_| push(starts[stepped(number, *steps, starts.len() - 1)]));
                }
            }
        }
        Bound::Value { key, limit, descending } => {
            let (keys, limits) = (as_integers(&sorted.by_position(key)?)?, as_integers(&sorted.by_position(limit)?)?);
            let (values, keys, limits) = (
                crate::columns::cells::values::<i128>(&keys),
                Numbers::<i128>::of(&keys),
                Numbers::<i128>::of(&limits),
            );
            for part in sorted.partitions() {
                // The nulls are at one end, and are a frame of their own.
                let nulls = part.clone().filter(|&position| keys.get(position).is_none()).count();
                let cut = if keys.get(part.start).is_none() { part.start + nulls } else { part.end - nulls };
                let (known, unknown) = if keys.get(part.start).is_none() {
                    (cut..part.end, part.start..cut)
                } else {
                    (part.start..cut, cut..part.end)
                };
                for position in part {
                    push(match limits.get(position) {
                        Some(limit) => {
                            known.start
                                + values[known.clone()].partition_point(|&key| {
                                    if key == limit { is_end } else { (key < limit) != *descending }
                                })
                        }
                        None if is_end => unknown.end,
                        None => unknown.start,
                    });
                }
            }
        }
    }
    Ok(edges)
}
