//! Functions of a row's place in its partition.

use super::Accepts::{self, Any, Integer};
use super::{Aggregate, Signature};

catalog! {
    /// A function of a row's place in its partition.
    Positional, definition: WindowDefinition {
        RowNumber => window("row_number", &[], Reads::Position),
        Rank => window("rank", &[], Reads::Peers),
        DenseRank => window("dense_rank", &[], Reads::Peers),
        PercentRank => window("percent_rank", &[], Reads::Peers),
        CumeDist => window("cume_dist", &[], Reads::Peers),
        Ntile => window("ntile", &[Integer], Reads::Position),
        /// Value, distance, default.
        Lag => window("lag", &[Any, Integer, Any], Reads::Position).optional(2),
        Lead => window("lead", &[Any, Integer, Any], Reads::Position).optional(2),
        FirstValue => window("first_value", &[Any], Reads::RowOfFrame),
        LastValue => window("last_value", &[Any], Reads::RowOfFrame),
        NthValue => window("nth_value", &[Any, Integer], Reads::RowOfFrame),
        CumSum => window("cum_sum", &[Any], Reads::RowsSoFar(Aggregate::Sum)),
        CumMin => window("cum_min", &[Any], Reads::RowsSoFar(Aggregate::Min)),
        CumMax => window("cum_max", &[Any], Reads::RowsSoFar(Aggregate::Max)),
        FillForward => window("fill_forward", &[Any], Reads::RowsSoFar(Aggregate::Last)),
        FillBackward => window("fill_backward", &[Any], Reads::RowsToCome(Aggregate::First)),
    }
}

#[derive(Clone, Copy, Debug)]
pub struct WindowDefinition {
    pub signature: Signature,
    pub reads: Reads,
}

/// What a window function reads of its partition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reads {
    /// The position of the row, or the row at some distance from it.
    Position,
    /// Which rows have equal sort keys.
    Peers,
    /// One row of the frame.
    RowOfFrame,
    /// This aggregate of the rows up to the current one, unless the call has a frame of its own.
    RowsSoFar(Aggregate),
    /// This aggregate of the rows from the current one on, unless the call has a frame of its own.
    RowsToCome(Aggregate),
}

impl Positional {
    pub fn signature(self) -> Signature {
        self.definition().signature
    }

    /// Whether the function compares rows, and does not only count them.
    pub fn needs_order(self) -> bool {
        self.definition().reads == Reads::Peers
    }
}

fn window(name: &'static str, accepts: &'static [Accepts], reads: Reads) -> WindowDefinition {
    WindowDefinition { signature: Signature::new(name, accepts), reads }
}

impl WindowDefinition {
    fn optional(self, optional: usize) -> Self {
        Self { signature: Signature { optional, ..self.signature }, ..self }
    }
}
