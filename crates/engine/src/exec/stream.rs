//! Gives the rows of a lazy frame to the query's own thread as they are computed.
//!
//! Polars lets several morsels queue up for each thread, whatever their size. Where that could be too much, and the steps
//! allow it, the frame runs on a few morsels of its source at a time instead, and nothing is computed ahead.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use pipeframe_plan::{Error, Result, limits};
use polars::prelude as pl;

use super::lazy::{Excerpts, Lazy, collect, select};
use super::locate::located;
use super::rows::{Flow, MORE, ReadAhead, Rows, each_slice, until_enough};
use crate::columns::Batch;
use crate::context;
use crate::fault::from_polars;
use crate::host::SharedHost;

/// The bytes of an excerpt for a reader that may pause, unless one morsel has more.
const LITTLE_BYTES: usize = 8 << 20;

impl Lazy {
    pub(super) fn stream(self, ahead: ReadAhead, host: &SharedHost, take: &mut dyn FnMut(Batch) -> Flow) -> Flow {
        let context = context::current();
        match (&self.excerpts, ahead) {
            (Some(excerpts), ReadAhead::Little) => self.in_excerpts(excerpts, LITTLE_BYTES, host, take),
            (Some(excerpts), ReadAhead::Ample) if context.is_tight() => {
                self.in_excerpts(excerpts, context.memory_limit() / 8, host, take)
            }
            _ => self.through_sink(host, take),
        }
    }

    /// Each excerpt has as many morsels as would have given `bytes` in the last.
    fn in_excerpts(
        &self,
        excerpts: &Excerpts,
        bytes: usize,
        host: &SharedHost,
        take: &mut dyn FnMut(Batch) -> Flow,
    ) -> Flow {
        let (mut start, mut count) = (0, 1);
        while start < excerpts.morsels {
            context::current().begin_streaming();
            let frame = select((excerpts.frame)(start..excerpts.morsels.min(start + count)), &self.columns);
            let frame = collect(frame, pl::Engine::Streaming).map_err(|error| located(error, host))?;
            let batch = Batch::from_polars(&frame, self.columns.iter().copied());
            start += count;
            count = (bytes.saturating_mul(count) / batch.bytes().max(1)).clamp(1, 4 * count.min(crate::threads()));
            if batch.rows > 0 && take(batch)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        MORE
    }

    fn through_sink(self, host: &SharedHost, take: &mut dyn FnMut(Batch) -> Flow) -> Flow {
        let Some(_permit) = StreamPermit::take() else { return each_slice(&Rows::Lazy(self).hold(host)?, take) };
        context::current().begin_streaming();
        let (sender, receiver) = mpsc::sync_channel::<pl::DataFrame>(1);
        // The sink keeps its sender for as long as Polars likes, so an empty frame marks the end.
        let done = sender.clone();
        let stops =
            pl::PlanCallback::new(move |frame: pl::DataFrame| Ok(frame.height() > 0 && sender.send(frame).is_err()));
        let sink = self.selected().sink_batches(stops, true, None).map_err(from_polars)?;
        std::thread::scope(|scope| {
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
            let frames = receiver.into_iter().take_while(|frame| frame.height() > 0);
            let flow = until_enough(frames, |frame| take(Batch::from_polars(&frame, self.columns.iter().copied())));
            let ran = runner.join().flatten().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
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
pub fn has_room_for_stream(rows: &Rows) -> Result<()> {
    if !matches!(rows, Rows::Lazy(Lazy { excerpts: None, .. })) {
        return Ok(());
    }
    let within =
        limits::within(OPEN_STREAMS.load(Ordering::Relaxed) + 1, limits::STREAMS, "large results that stream at once");
    within.map_err(|error| error.hint("Read other batches to their end, or leave their loops."))
}

impl Drop for StreamPermit {
    fn drop(&mut self) {
        OPEN_STREAMS.fetch_sub(1, Ordering::Relaxed);
    }
}
