//! The frames that JS holds, by id.
//!
//! Node runs finalizers only when its event loop turns, so a loop that never yields would keep every frame. Instead each
//! frame has a weak reference to its JS owner, V8 is told how much memory hangs on those, and making frames sweeps the dead.
//! A frame's memory is reported to V8 only with the next frame or the next sweep, since a collection that began at once
//! could not free it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ptr::null_mut;
use std::sync::{Arc, Weak};

use napi::{Env, sys};
use pipeframe_engine::Table;
use pipeframe_engine::prepared::Prepared;
use pipeframe_plan::ast::expr::FrameId;
use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::{Error, ErrorCode, Result};

use crate::checked;
use crate::shared::Share;

/// What an id stands for.
#[derive(Clone)]
pub enum Owned {
    Frame(Frame),
    Prepared(Arc<Prepared>),
}

/// The external memory that is reported to V8 for a frame, until both the frame and its table are gone.
#[derive(Clone)]
pub struct Memory {
    bytes: usize,
    table: Weak<Table>,
}

impl Memory {
    pub fn of(bytes: usize) -> Self {
        Self { bytes, table: Weak::new() }
    }

    pub fn of_table(table: &Arc<Table>) -> Self {
        Self { bytes: 1024 + table.bytes(), table: Arc::downgrade(table) }
    }

    fn is_free(&self) -> bool {
        self.table.strong_count() == 0
    }
}

struct Entry {
    value: Owned,
    memory: Memory,
    owner: sys::napi_ref,
    share: Option<Share>,
}

#[derive(Default)]
struct Frames {
    entries: BTreeMap<FrameId, Entry>,
    /// The memory of disposed frames whose tables are still held, by queries or by frames that were made from them.
    inherited: Vec<Memory>,
    last_id: u64,
    /// What was added since the last sweep.
    new_bytes: usize,
    /// The bytes that were added, less those that were removed, since V8 was last told.
    untold: i64,
    is_watching_env: bool,
}

impl Frames {
    fn len(&self) -> usize {
        self.entries.len() + self.inherited.len()
    }
}

thread_local! {
    /// Each worker thread has an environment of its own.
    static FRAMES: RefCell<Frames> = RefCell::default();
}

pub fn find(id: FrameId) -> Result<Frame> {
    let Some(Owned::Frame(frame)) = owned(id) else { return Err(disposed("frame")) };
    Ok(frame)
}

pub fn prepared(id: FrameId) -> Result<Arc<Prepared>> {
    let Some(Owned::Prepared(prepared)) = owned(id) else { return Err(disposed("prepared step")) };
    Ok(prepared)
}

fn owned(id: FrameId) -> Option<Owned> {
    FRAMES.with_borrow(|frames| frames.entries.get(&id).map(|entry| entry.value.clone()))
}

fn disposed(what: &str) -> Error {
    Error::new(ErrorCode::Disposed, format!("this {what} was disposed. Make it again, or dispose of it later."))
}

/// A token by which any thread gets the frame, until its entry is removed.
pub fn share(id: FrameId) -> Result<String> {
    let frame = find(id)?;
    FRAMES.with_borrow_mut(|frames| {
        let Entry { memory, share, .. } = frames.entries.get_mut(&id).expect("the frame was just found");
        Ok(share.get_or_insert_with(|| Share::new(frame, memory.clone())).token.clone())
    })
}

pub fn add(env: &Env, value: Owned, memory: Memory, owner: sys::napi_value) -> Result<i64> {
    if !FRAMES.with_borrow_mut(|frames| std::mem::replace(&mut frames.is_watching_env, true)) {
        env.add_env_cleanup_hook((), |()| drop(FRAMES.take())).map_err(Error::internal)?;
    }
    tell(env)?;
    let mut reference = null_mut();
    // SAFETY: `owner` is an argument of the current call.
    checked(unsafe { sys::napi_create_reference(env.raw(), owner, 0, &mut reference) })?;
    let (id, is_due) = FRAMES.with_borrow_mut(|frames| {
        frames.last_id += 1;
        frames.new_bytes += memory.bytes;
        frames.untold += memory.bytes as i64;
        frames.entries.insert(FrameId(frames.last_id), Entry { value, memory, owner: reference, share: None });
        // Each frame counts for at least a kilobyte, so the sweeps take linear time in all.
        (frames.last_id, frames.new_bytes > (1 << 20).max(512 * frames.len()))
    });
    if is_due {
        sweep(env)?;
    }
    Ok(id.cast_signed())
}

pub fn remove(env: &Env, id: FrameId) -> Result<()> {
    let Some(Entry { value, memory, owner, share }) = FRAMES.with_borrow_mut(|frames| frames.entries.remove(&id))
    else {
        return Ok(());
    };
    // SAFETY: the reference is this environment's, and its entry is gone, so it is deleted once.
    checked(unsafe { sys::napi_delete_reference(env.raw(), owner) })?;
    drop((value, share));
    if memory.is_free() {
        return release(env, memory.bytes);
    }
    FRAMES.with_borrow_mut(|frames| frames.inherited.push(memory));
    Ok(())
}

fn release(env: &Env, bytes: usize) -> Result<()> {
    let is_less = FRAMES.with_borrow_mut(|frames| {
        frames.untold -= bytes as i64;
        frames.untold < 0
    });
    if is_less { tell(env) } else { Ok(()) }
}

pub fn tell(env: &Env) -> Result<()> {
    let change = FRAMES.with_borrow_mut(|frames| std::mem::take(&mut frames.untold));
    env.adjust_external_memory(change).map(drop).map_err(Error::internal)
}

/// Tells how many frames are left.
pub fn sweep(env: &Env) -> Result<usize> {
    let is_dead = |entry: &Entry| {
        let mut owner = null_mut();
        // SAFETY: the reference is this environment's, and lives as long as its entry.
        checked(unsafe { sys::napi_get_reference_value(env.raw(), entry.owner, &mut owner) }).is_ok() && owner.is_null()
    };
    let dead: Vec<FrameId> = FRAMES.with_borrow_mut(|frames| {
        frames.new_bytes = 0;
        frames.entries.iter().filter(|(_, entry)| is_dead(entry)).map(|(id, _)| *id).collect()
    });
    dead.into_iter().try_for_each(|id| remove(env, id))?;
    let freed = FRAMES
        .with_borrow_mut(|frames| frames.inherited.extract_if(.., |memory| memory.is_free()).map(|it| it.bytes).sum());
    release(env, freed)?;
    Ok(FRAMES.with_borrow(Frames::len))
}
