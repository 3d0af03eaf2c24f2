//! A folder in a bucket. Its new objects appear one by one, and are deleted again if the write fails.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use pipeframe_plan::Result;
use pipeframe_plan::protocol::files::{Address, Existing};

use super::Folder;
use crate::context::locked;
use crate::io::listing::is_hidden;
use crate::io::output::{Output, is_wanted};
use crate::io::store::{Bucket, Pending, Place, Purpose};

const MOST_IN_FLIGHT: usize = 32;

pub struct Uploads {
    place: Place,
    bucket: Bucket,
    old_files: Vec<String>,
    begun: Mutex<Begun>,
}

#[derive(Default)]
struct Begun {
    keys: Vec<String>,
    in_flight: VecDeque<Pending<()>>,
}

impl Uploads {
    pub fn new(address: &Address) -> Result<Self> {
        let place = Place::of(address, Purpose::Writing, None)?;
        let place = if place.is_folder() { place } else { place.child("/") };
        let files = place.list()?.into_iter().filter(|(path, size)| *size > 0 && !path.split('/').any(is_hidden));
        let old_files = files.map(|(path, _)| path).collect();
        Ok(Self { bucket: place.bucket()?.clone(), place, old_files, begun: Mutex::default() })
    }

    pub fn name(&self) -> String {
        self.place.name.clone()
    }

    fn begun(&self) -> MutexGuard<'_, Begun> {
        locked(&self.begun)
    }

    fn wait_until_at_most(&self, count: usize) -> Result<()> {
        let mut begun = self.begun();
        while begun.in_flight.len() > count {
            begun.in_flight[0].wait().map_err(|error| error.in_file(&self.place.name))?;
            begun.in_flight.pop_front();
        }
        Ok(())
    }
}

impl Folder for Uploads {
    fn old_files(&self) -> &[String] {
        &self.old_files
    }

    fn add(&self, path: &str, fill: &dyn Fn(&mut Output) -> Result<()>) -> Result<()> {
        self.wait_until_at_most(MOST_IN_FLIGHT)?;
        let place = self.place.child(path);
        let mut output = Output::remote(&place)?;
        fill(&mut output)?;
        let last = output.close()?;
        let mut begun = self.begun();
        begun.keys.push(place.key);
        begun.in_flight.extend(last);
        Ok(())
    }

    fn commit(self: Box<Self>, existing: Option<Existing>) -> Result<()> {
        self.wait_until_at_most(0)?;
        is_wanted()?;
        self.begun().keys.clear();
        let old = self.old_files.iter().filter(|_| existing == Some(Existing::Replace));
        let (bucket, old) = (self.bucket.clone(), old.map(|path| self.place.child(path).key).collect());
        // An abort no longer stops it, since that would leave both the old and the new rows.
        let deleting = Pending::spawn(async move { bucket.delete(old).await });
        let deleted = std::iter::repeat_with(|| deleting.within(Duration::from_secs(60))).flatten().next();
        let state = "The new files are in place, but old ones could not be deleted.";
        deleted.unwrap_or(Ok(())).map_err(|error| error.hint(state).in_file(&self.place.name))
    }
}

impl Drop for Uploads {
    fn drop(&mut self) {
        let Begun { keys, in_flight } = std::mem::take(&mut *self.begun());
        // An object that arrived after its deletion would stay.
        let deadline = Instant::now() + Duration::from_secs(5);
        in_flight.into_iter().for_each(|last| _ = last.within(deadline.saturating_duration_since(Instant::now())));
        if !keys.is_empty() {
            self.bucket.discard(keys);
        }
    }
}
