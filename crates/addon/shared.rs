//! The frames that any thread may receive, by token.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::{Error, ErrorCode, Result};

use crate::frames::Memory;

static SHARED: Mutex<BTreeMap<String, (Frame, Memory)>> = Mutex::new(BTreeMap::new());

fn shared() -> MutexGuard<'static, BTreeMap<String, (Frame, Memory)>> {
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While this lives, its token gives the frame.
pub struct Share {
    pub token: String,
}

impl Share {
    pub fn new(frame: Frame, memory: Memory) -> Self {
        // The token is random, so that one from another process, or a guessed one, gives no frame.
        let [high, low] = [0, 1].map(|half| RandomState::new().hash_one(half));
        let token = format!("pipeframe:{high:016x}{low:016x}");
        shared().insert(token.clone(), (frame, memory));
        Self { token }
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        let frame = shared().remove(&self.token);
        drop(frame);
    }
}

pub fn receive(token: &str) -> Result<(Frame, Memory)> {
    let gone = || {
        let error = Error::new(ErrorCode::Disposed, "receive: the shared frame was disposed or freed.");
        error.hint("Keep it in its own thread until it has been received.")
    };
    shared().get(token).cloned().ok_or_else(gone)
}
