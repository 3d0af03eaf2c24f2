//! What all stores share: the HTTP client, the bounds on retries, and waiting for a request.

use std::sync::{Arc, Condvar, LazyLock, Mutex, PoisonError};
use std::time::Duration;

use pipeframe_plan::error::quoted;
use pipeframe_plan::protocol::files::Storage;
use pipeframe_plan::{Error, ErrorCode, Result};
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use reqwest::{Client, StatusCode};
use tokio::task::AbortHandle;

use super::Purpose;
use crate::context::{checkpoint, locked};

/// A request is tried again this often, and not after this long.
pub const RETRIES: usize = 5;
pub const RETRY_TIME: Duration = Duration::from_secs(25);
/// The wait before the first retry, which then doubles.
pub const FIRST_BACKOFF: Duration = Duration::from_millis(100);

/// Making a client loads the system's certificates, so the process has just these two.
pub fn client(purpose: Purpose) -> Result<Client> {
    fn made(silence: u64) -> reqwest::Result<Client> {
        let client = Client::builder().user_agent(concat!("pipeframe/", env!("CARGO_PKG_VERSION"))).http1_only();
        let client = client.no_gzip().no_brotli().no_zstd().no_deflate().redirect(reqwest::redirect::Policy::none());
        client.connect_timeout(Duration::from_secs(10)).read_timeout(Duration::from_secs(silence)).build()
    }
    static READING: LazyLock<reqwest::Result<Client>> = LazyLock::new(|| made(10));
    // The time for a reply includes that of sending a part.
    static WRITING: LazyLock<reqwest::Result<Client>> = LazyLock::new(|| made(120));
    let client = if purpose == Purpose::Reading { &*READING } else { &*WRITING };
    client.as_ref().cloned().map_err(|error| io_error(format!("no HTTP client can be made: {error}.")))
}

pub fn headers(storage: &Storage) -> Result<HeaderMap> {
    let header = |(name, value): &(String, String)| {
        let both = HeaderName::try_from(name).ok().zip(HeaderValue::try_from(value).ok());
        both.ok_or_else(|| Error::invalid(format!("the header {} has a character that HTTP forbids.", quoted(name))))
    };
    storage.headers.iter().map(header).collect()
}

pub fn io_error(problem: impl Into<String>) -> Error {
    Error::new(ErrorCode::Io, problem)
}

/// `code` is the store's own name for the failure.
pub fn refusal(status: StatusCode, code: Option<&str>) -> Error {
    let code = code.map(|code| format!(" ({code})")).unwrap_or_default();
    let hint = match status.as_u16() {
        404 => "There is no such file.",
        401 | 403 => "Check the credentials and headers in the option `storage`.",
        300..=399 => "Check the region and endpoint in the option `storage`.",
        408 | 429 | 500.. => "It was asked again, in vain.",
        _ => "Check the URL and the option `storage`.",
    };
    io_error(format!("the server answered {status}{code}. {hint}"))
}

/// The error for a request that got no whole answer. Only the system's own cause is told.
pub fn broken(error: &(dyn std::error::Error + 'static)) -> Error {
    let causes = || std::iter::successors(Some(error), |error| error.source());
    let is_late = causes().any(|cause| cause.downcast_ref::<reqwest::Error>().is_some_and(reqwest::Error::is_timeout));
    let cause = match causes().filter_map(|cause| cause.downcast_ref::<std::io::Error>()).last() {
        _ if is_late => "the server stopped answering".to_owned(),
        Some(cause) => cause.to_string(),
        None => "the reply was cut short or is not valid".to_owned(),
    };
    io_error(format!("the request failed: {cause}."))
}

/// The result of work on the I/O threads. Dropping it stops the work.
pub struct Pending<T> {
    slot: Arc<Slot<T>>,
    task: AbortHandle,
}

struct Slot<T> {
    result: Mutex<Option<Result<T>>>,
    filled: Condvar,
}

/// Fills the slot also if the work panics.
struct Filler<T>(Arc<Slot<T>>, Option<Result<T>>);

impl<T> Drop for Filler<T> {
    fn drop(&mut self) {
        let result = self.1.take().unwrap_or_else(|| Err(Error::internal("a request was dropped")));
        *locked(&self.0.result) = Some(result);
        self.0.filled.notify_all();
    }
}

impl<T: Clone + Send + 'static> Pending<T> {
    pub fn spawn(work: impl Future<Output = Result<T>> + Send + 'static) -> Self {
        let slot = Arc::new(Slot { result: Mutex::new(None), filled: Condvar::new() });
        let filler = Filler(slot.clone(), None);
        let task = polars_async::ASYNC.spawn(async move {
            let mut filler = filler;
            filler.1 = Some(work.await);
            drop(filler);
        });
        Self { slot, task: task.abort_handle() }
    }

    /// The query can be stopped meanwhile.
    pub fn wait(&self) -> Result<T> {
        loop {
            match self.within(Duration::from_millis(20)) {
                Some(result) => return result,
                None => checkpoint(),
            }
        }
    }

    pub fn within(&self, time: Duration) -> Option<Result<T>> {
        let result = locked(&self.slot.result);
        let waited = self.slot.filled.wait_timeout_while(result, time, |result| result.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.clone()
    }
}

impl<T> Drop for Pending<T> {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// Work that undoes a failed write. It is waited for a moment, and then goes on by itself.
pub fn clean_up(work: impl Future<Output = ()> + Send + 'static) {
    let task = polars_async::ASYNC.spawn(work);
    Pending::spawn(async move { Ok(task.await.is_ok()) }).within(Duration::from_secs(2));
}
