//! A scan's parts as morsels. The parts are cut in order, while threads ask for morsels in any order, and may ask again.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use pipeframe_plan::Result;

use super::{FileScan, Progress};
use crate::columns::Batch;
use crate::context::checkpoint;
use crate::host::SharedHost;
use crate::io::parts::{Decoded, Part, Parts, Request};
use crate::io::provider::Morsels;

/// `parts` is the number that the files are expected to have. The last morsel takes any more.
pub fn morsels(scan: FileScan, request: Request, parts: usize, host: &SharedHost) -> Result<Morsels> {
    let parts_per_morsel = parts.div_ceil(Morsels::MOST);
    let count = parts.div_ceil(parts_per_morsel);
    let reading = Passes {
        progress: Mutex::new(Progress::of(&scan)?),
        scan,
        request: Arc::new(request),
        host: host.clone(),
        count,
        parts_per_morsel,
        passes: Mutex::default(),
    };
    Ok(Morsels { count, produce: Box::new(move |morsel| reading.decode(morsel)) })
}

struct Passes {
    scan: FileScan,
    request: Arc<Request>,
    host: SharedHost,
    count: usize,
    parts_per_morsel: usize,
    passes: Mutex<Vec<Pass>>,
    progress: Mutex<Progress>,
}

/// One reading of the files from their start, which gives each morsel once.
struct Pass {
    parts: Parts<Decoded>,
    next: usize,
    /// The parts of morsels that a later one has overtaken.
    waiting: HashMap<usize, Vec<Result<Part<Decoded>>>>,
}

impl Passes {
    fn decode(&self, morsel: usize) -> Result<Batch> {
        let mut all = self.scan.no_rows(&self.request);
        for part in self.cut(morsel) {
            checkpoint();
            let Part { bytes, decode } = part?;
            let decoded = decode()?;
            self.progress.lock().unwrap_or_else(PoisonError::into_inner).advance(decoded.rows, bytes, &self.host);
            all.append(decoded)?;
        }
        Ok(Batch { columns: self.request.ids.iter().copied().zip(all.columns).collect(), rows: all.rows })
    }

    fn cut(&self, morsel: usize) -> Vec<Result<Part<Decoded>>> {
        let mut passes = self.passes.lock().unwrap_or_else(PoisonError::into_inner);
        let has_morsel = |pass: &Pass| pass.next <= morsel || pass.waiting.contains_key(&morsel);
        let position = passes.iter().position(has_morsel).unwrap_or_else(|| {
            passes.push(Pass { parts: self.scan.parts(self.request.clone()), next: 0, waiting: HashMap::new() });
            passes.len() - 1
        });
        let pass = &mut passes[position];
        while pass.next <= morsel {
            let count = if pass.next + 1 == self.count { usize::MAX } else { self.parts_per_morsel };
            pass.waiting.insert(pass.next, pass.parts.by_ref().take(count).collect());
            pass.next += 1;
        }
        pass.waiting.remove(&morsel).unwrap_or_default()
    }
}
