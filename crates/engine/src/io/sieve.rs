//! Late materialisation: a reader decodes the columns of a selective test first, and the others only for the rows that pass.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pipeframe_plan::logical::typed::ColumnId;
use polars_arrow::bitmap::Bitmap;

use crate::columns::Batch;

/// Gives the rows that may pass, or `None` if it cannot tell.
type Test = dyn Fn(&Batch) -> Option<Bitmap> + Send + Sync;

/// A test that a later operator applies anyway. It measures itself, and steps aside while it drops too few rows.
pub struct Sieve {
    pub columns: Vec<ColumnId>,
    test: Box<Test>,
    /// How many parts it sits out before it is tried again.
    resting: AtomicUsize,
}

impl Sieve {
    /// With a larger share of the rows kept, decoding under a mask and testing twice cost more than they save.
    const MOST_KEPT: f64 = 0.3;
    const REST_PARTS: usize = 24;

    pub fn new(columns: Vec<ColumnId>, test: impl Fn(&Batch) -> Option<Bitmap> + Send + Sync + 'static) -> Self {
        Self { columns, test: Box::new(test), resting: AtomicUsize::new(0) }
    }

    /// Whether to try it on the next part.
    pub fn is_due(&self) -> bool {
        self.resting.fetch_update(Relaxed, Relaxed, |parts| parts.checked_sub(1)).is_err()
    }

    /// The rows of `batch` that pass, if they are few enough.
    pub fn passing(&self, batch: &Batch) -> Option<Bitmap> {
        let kept = (self.test)(batch).filter(|kept| kept.set_bits() as f64 <= Self::MOST_KEPT * batch.rows as f64);
        if kept.is_none() {
            self.resting.store(Self::REST_PARTS, Relaxed);
        }
        kept
    }
}

/// The rows of `outer` that are set in `inner`, which has a bit for each row that is set in `outer`.
pub fn narrowed(outer: &Bitmap, inner: &Bitmap) -> Bitmap {
    let mut both = polars_arrow::bitmap::MutableBitmap::from_len_zeroed(outer.len());
    outer.true_idx_iter().zip(inner).filter(|(_, is_kept)| *is_kept).for_each(|(row, _)| both.set(row, true));
    both.freeze()
}
