//! Writing an object, which appears whole or not at all.

use std::collections::VecDeque;
use std::sync::Arc;

use object_store::path::Path;
use object_store::{MultipartUpload, ObjectStore, ObjectStoreExt};
use pipeframe_plan::Result;
use tokio::sync::Mutex;

use super::Place;
use super::bucket::{failure, path_of};
use super::network::{Pending, clean_up};

/// S3 takes 10,000 parts, so they grow from this size with every 1,000.
const PART_BYTES: usize = 8 << 20;
const PARTS_IN_FLIGHT: usize = 3;

/// Dropping it before `finish` gives up the parts that were sent.
pub struct Upload {
    store: Arc<dyn ObjectStore>,
    path: Path,
    held: Vec<u8>,
    /// `None` while all bytes are still held.
    parts: Option<Arc<Mutex<Box<dyn MultipartUpload>>>>,
    sent: usize,
    sending: VecDeque<Pending<()>>,
}

impl Upload {
    pub fn new(place: &Place) -> Result<Self> {
        let (store, path) = (place.bucket()?.0.clone(), path_of(&place.key)?);
        Ok(Self { store, path, held: Vec::new(), parts: None, sent: 0, sending: VecDeque::new() })
    }

    pub fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        loop {
            let room = (PART_BYTES << (self.sent / 1000)) - self.held.len();
            let Some((own, rest)) = bytes.split_at_checked(room) else { break };
            self.held.extend_from_slice(own);
            self.send_part()?;
            bytes = rest;
        }
        self.held.extend_from_slice(bytes);
        Ok(())
    }

    fn send_part(&mut self) -> Result<()> {
        let (store, path) = (self.store.clone(), self.path.clone());
        let begin = async move { Ok(Arc::new(Mutex::new(store.put_multipart(&path).await.map_err(failure)?))) };
        let parts = self.parts.clone().map_or_else(|| Pending::spawn(begin).wait(), Ok)?;
        let part = self.parts.insert(parts).blocking_lock().put_part(std::mem::take(&mut self.held).into());
        self.sent += 1;
        self.sending.push_back(Pending::spawn(async move { part.await.map_err(failure) }));
        let is_full = self.sending.len() > PARTS_IN_FLIGHT;
        self.sending.pop_front_if(|_| is_full).map_or(Ok(()), |oldest| oldest.wait())
    }

    /// Sends the rest, and then makes the object if `is_wanted` still allows it. That last request is left running.
    pub fn finish(mut self, is_wanted: impl FnOnce() -> Result<()>) -> Result<Pending<()>> {
        if self.parts.is_some() && !self.held.is_empty() {
            self.send_part()?;
        }
        self.sending.iter().try_for_each(Pending::wait)?;
        is_wanted()?;
        let (store, path, bytes) = (self.store.clone(), self.path.clone(), std::mem::take(&mut self.held));
        let parts = self.parts.take();
        Ok(Pending::spawn(async move {
            let Some(parts) = parts else { return store.put(&path, bytes.into()).await.map(drop).map_err(failure) };
            let mut parts = parts.lock().await;
            let completed = parts.complete().await;
            if completed.is_err() {
                _ = parts.abort().await;
            }
            completed.map(drop).map_err(failure)
        }))
    }
}

impl Drop for Upload {
    fn drop(&mut self) {
        self.sending.clear();
        if let Some(parts) = self.parts.take() {
            clean_up(async move { _ = parts.lock().await.abort().await });
        }
    }
}
