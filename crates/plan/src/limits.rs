//! The sizes up to which everything works, and past which input is refused at once.

use std::cell::Cell;

use crate::{Error, Result};

/// Levels of an expression. A list of operands is one level, however long.
pub const EXPRESSION_DEPTH: usize = 1_000;
/// Nodes in the arguments of one call, a shared node counting each time that it is used.
pub const EXPRESSION_NODES: usize = 1_000_000;
/// Verbs on the longest path from a source to a frame.
pub const PLAN_DEPTH: usize = 2_000;
/// Verbs and sources behind a frame, a shared frame counting each time that it is used.
pub const PLAN_SIZE: usize = 100_000;
/// Keys of the joins in one correlated subquery. Each query around it that it depends on adds one to every join.
pub const CORRELATED_KEYS: usize = 10_000;
/// Levels of lists and structs in a type or value.
pub const TYPE_DEPTH: usize = 64;
pub const COLUMNS: usize = 100_000;
pub const SQL_BYTES: usize = 16 << 20;
/// Rounds of a recursive query, and the rows that it finds.
pub const RECURSION_ROUNDS: usize = 100_000;
pub const RECURSION_ROWS: usize = 20_000_000;
pub const GROUPING_SETS: usize = 4_096;
/// Large results that `batches` and the writers stream at once, in the whole process.
pub const STREAMS: usize = 400;
/// Bytes of one text that a function builds.
pub const TEXT_BYTES: usize = 256 << 20;
/// Levels of groups and classes in a regex.
pub const REGEX_DEPTH: usize = 250;
/// Characters, ranges and operators in a regex once its counts are written out. `\p{L}` has about 700 ranges.
pub const REGEX_SIZE: usize = 2_000_000;
/// That size times the number of groups.
pub const REGEX_SIZE_TIMES_GROUPS: usize = 10_000_000;
/// Bytes of the automaton that reads a text in one direction.
pub const REGEX_BYTES: usize = 64 << 20;

/// Refuses `found` of `what` if that is more than `limit`.
pub fn within(found: usize, limit: usize, what: &str) -> Result<()> {
    if found > limit {
        return Err(Error::limit(format!("{found} {what} are more than the limit of {limit}.")));
    }
    Ok(())
}

/// The stack that one level of a guarded recursion may use, with all that it calls.
const LEVEL_BYTES: usize = 512 << 10;

thread_local! {
    /// The stack that `deep` keeps free on this thread.
    static ROOM: Cell<usize> = const { Cell::new(LEVEL_BYTES) };
}

/// Runs one level of a recursion, on a new piece of stack if this thread's is nearly used up.
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    let room = ROOM.get();
    stacker::maybe_grow(room, room + (8 << 20), level)
}

/// Runs `work` with enough stack for derived recursion (serde, `Clone`, `Ord`) over `json_bytes` of input.
pub fn with_stack_for<T>(json_bytes: usize, work: impl FnOnce() -> T) -> T {
    with_room(json_bytes.saturating_mul(512).min(64 << 20), work)
}

/// Like `deep`, with enough stack for derived recursion (`Clone`, `Ord`, `Drop`) over an expression of so many nodes.
pub fn with_stack_for_nodes<T>(nodes: usize, work: impl FnOnce() -> T) -> T {
    // One level of SQL may stand for several nodes.
    with_room(nodes.min(10 * EXPRESSION_DEPTH) * (4 << 10), work)
}

/// Derived code has no guard, so `bytes` are kept free for it at every level that `work` runs with `deep`.
fn with_room<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    struct Restore(usize);
    impl Drop for Restore {
        fn drop(&mut self) {
            ROOM.set(self.0);
        }
    }
    let room = LEVEL_BYTES + bytes;
    if room <= ROOM.get() {
        return deep(work);
    }
    let _restore = Restore(ROOM.replace(room));
    // With no stack to spare, each of the first levels would get a new piece of its own.
    stacker::maybe_grow(room + LEVEL_BYTES, room + (8 << 20), work)
}
