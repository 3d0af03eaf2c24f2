//! Runs a lazy frame beside the query's own thread, which takes its morsels in order.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use pipeframe_plan::{Error, Result, limits};
use polars::prelude as pl;

use super::lazy::{Lazy, collect};
use super::locate::located;
use super::pace::Reader;
use super::rows::{Flow, ReadAhead, Rows, each_slice, until_enough};
use crate::columns::Batch;
use crate::fault::from_polars;
use crate::host::SharedHost;

impl Lazy {
    pub(super) fn stream(self, ahead: ReadAhead, host: &SharedHost, take: &mut dyn FnMut(Batch) -> Flow) -> Flow {
        let Some(_permit) = StreamPermit::take() else { return each_slice(&Rows::Lazy(self).hold(host)?, take) };
        let (sender, receiver) = mpsc::sync_channel::<pl::DataFrame>(1);
        // The sink keeps its sender for as long as Polars likes, so an empty frame marks the end.
        let done = sender.clone();
        let stops =
            pl::PlanCallback::new(move |frame: pl::DataFrame| Ok(frame.height() > 0 && sender.send(frame).is_err()));
        let sink = self.selected().sink_batches(stops, true, None).map_err(from_polars)?;
        std::thread::scope(|scope| {
            let mut reader = Reader::new(&self.paces, receiver, ahead);
            let run = move || {
                let run = std::panic::AssertUnwindSafe(|| collect(sink, pl::Engine::Streaming));
                let result = std::panic::catch_unwind(run);
                drop(done.send(pl::DataFrame::empty()));
                result
            };
            let runner = std::thread::Builder::new()
                .stack_size(crate::STACK_BYTES)
                .spawn_scoped(scope, run)
                .map_err(Error::internal)?;
            let flow = until_enough(std::iter::from_fn(|| reader.next(&self.columns)), take);
            drop(reader);
            let ran = runner.join().flatten().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            self.paces.iter().for_each(|pace| pace.reset());
            match flow {
                Ok(flow) if flow.is_continue() => ran.map(|_| flow).map_err(|error| located(error, host)),
                // What failed after the last row that was wanted does not count.
                flow => flow,
            }
        })
    }
}

/// A stream that waits for its reader holds one of Polars' 512 blocking threads, and without those every query would hang.
struct StreamPermit;

static OPEN_STREAMS: AtomicUsize = AtomicUsize::new(0);

impl StreamPermit {
    fn take() -> Option<Self> {
        let (open, permit) = (OPEN_STREAMS.fetch_add(1, Ordering::Relaxed), Self);
        (open < limits::STREAMS).then_some(permit)
    }
}

/// Past the limit on streams, an operator holds its input instead. A result of any size must not be held, so it is refused.
pub fn has_room_for_stream() -> Result<()> {
    let within =
        limits::within(OPEN_STREAMS.load(Ordering::Relaxed) + 1, limits::STREAMS, "large results that stream at once");
    within.map_err(|error| error.hint("Read other batches to their end, or leave their loops."))
}

impl Drop for StreamPermit {
    fn drop(&mut self) {
        OPEN_STREAMS.fetch_sub(1, Ordering::Relaxed);
    }
}
