//! Keeps a stream's source from running far ahead of its reader.
//!
//! Polars lets a fixed number of morsels queue up for each thread, whatever their size. Here a source may begin only as
//! many as fit a number of bytes, judged by the largest that has reached the reader.

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::ColumnId;
use polars::prelude as pl;

use super::rows::ReadAhead;
use crate::columns::Batch;
use crate::context;

/// The gate of one source. It is open unless a `Reader` has it.
#[derive(Default)]
pub struct Pace {
    gate: Mutex<Gate>,
    changed: Condvar,
}

#[derive(Default)]
struct Gate {
    /// The most morsels between the source and the end of the reader's work.
    most: Option<usize>,
    under_way: usize,
    is_abandoned: bool,
    /// The morsels that wait, of which the first goes first.
    waiting: Vec<usize>,
}

impl Pace {
    /// Waits until the source may begin this morsel. It fails if the reader has left, which stops Polars.
    pub fn admit(&self, morsel: usize) -> Result<()> {
        let is_open = |gate: &Gate| {
            gate.most.is_none_or(|most| gate.under_way + gate.waiting.iter().filter(|it| **it < morsel).count() < most)
        };
        let mut gate = self.gate();
        if !is_open(&gate) {
            gate.waiting.push(morsel);
            let wait = || self.changed.wait_while(gate, |gate| !is_open(gate)).unwrap_or_else(PoisonError::into_inner);
            gate = context::current().resting(wait);
            let place = gate.waiting.iter().position(|it| *it == morsel).expect("it was put there");
            gate.waiting.swap_remove(place);
        }
        gate.under_way += 1;
        if gate.is_abandoned { Err(context::cancelled()) } else { Ok(()) }
    }

    /// Readies the source for another run, once the last has ended.
    pub fn reset(&self) {
        *self.gate() = Gate::default();
    }

    fn gate(&self) -> MutexGuard<'_, Gate> {
        self.gate.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut Gate)) {
        change(&mut self.gate());
        self.changed.notify_all();
    }
}

/// The reader's end of a stream. Dropping it stops the sources.
pub struct Reader<'a> {
    morsels: Receiver<pl::DataFrame>,
    paces: &'a [Arc<Pace>],
    ahead_bytes: usize,
    /// The size of the largest morsel so far.
    largest: Option<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(paces: &'a [Arc<Pace>], morsels: Receiver<pl::DataFrame>, ahead: ReadAhead) -> Self {
        const LITTLE_BYTES: usize = 8 << 20;
        let (ahead_bytes, at_first) = match ahead {
            ReadAhead::Little => (LITTLE_BYTES, 1),
            ReadAhead::Ample => (LITTLE_BYTES.max(context::current().memory_limit() / 8), crate::threads()),
        };
        paces.iter().for_each(|pace| pace.change(|gate| (gate.most, gate.under_way) = (Some(at_first), 0)));
        Self { morsels, paces, ahead_bytes, largest: None }
    }

    /// The next morsel, once the reader is done with the last.
    pub fn next(&mut self, ids: &BTreeSet<ColumnId>) -> Option<Batch> {
        /// If no step of ours has been at work for so long, the morsels under way were dropped by a filter.
        const LATE: Duration = Duration::from_millis(2);
        if self.largest.is_some() {
            self.change(|gate| gate.under_way = gate.under_way.saturating_sub(1));
        }
        let mut was_idle = false;
        let frame = loop {
            match self.morsels.recv_timeout(LATE) {
                Err(RecvTimeoutError::Timeout) => {}
                received => break received.ok().filter(|frame| frame.height() > 0)?,
            }
            let is_idle = !context::current().is_computing();
            if std::mem::replace(&mut was_idle, is_idle) && is_idle {
                self.change(|gate| (gate.most, gate.under_way) = (gate.most.map(|most| most.saturating_mul(2)), 0));
                was_idle = false;
            }
        };
        let morsel = Batch::from_polars(&frame, ids.iter().copied());
        let largest = self.largest.unwrap_or(0).max(morsel.bytes());
        let most = Some(1 + self.ahead_bytes / largest.max(1));
        self.change(|gate| gate.most = most);
        self.largest = Some(largest);
        Some(morsel)
    }

    fn change(&self, change: impl Fn(&mut Gate)) {
        self.paces.iter().for_each(|pace| pace.change(&change));
    }
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        self.change(|gate| (gate.most, gate.is_abandoned) = (None, true));
    }
}
