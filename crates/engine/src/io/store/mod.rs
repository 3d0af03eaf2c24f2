//! Objects on other machines: behind HTTP, or in S3, Google Cloud Storage or Azure. Requests run on Polars' I/O threads.
//!
//! A message never repeats what a server or a client library said, since that can hold a URL's query or a key.

mod bucket;
mod credentials;
mod http;
mod network;
mod object;
mod upload;

use std::ops::Range;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use pipeframe_plan::protocol::files::Address;
use pipeframe_plan::{Error, Result};
use reqwest::Url;
use tokio::sync::Semaphore;

pub use self::bucket::Bucket;
pub use self::credentials::renew;
use self::http::Http;
pub use self::network::Pending;
pub use self::object::{Fetch, Object, ReadAhead, Remote, changed};
use self::object::{Reply, Stamp};
pub use self::upload::Upload;

/// The requests that one store has in flight.
const MOST_REQUESTS: usize = 96;

pub struct Store {
    kind: Kind,
    requests: Semaphore,
}

enum Kind {
    Http(Http),
    Bucket(Bucket),
}

/// Where a URL leads.
#[derive(Clone)]
pub struct Place {
    pub store: Arc<Store>,
    /// The path in a bucket, or the whole URL for HTTP.
    pub key: String,
    /// The URL without its user, password and query.
    pub name: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Reading,
    Writing,
}

impl Place {
    /// It shares the store of `neighbour` if that is on the same host. Both must come from one call, with its options.
    pub fn of(address: &Address, purpose: Purpose, neighbour: Option<&Self>) -> Result<Self> {
        let url = Url::parse(&address.url).map_err(|error| Error::invalid(format!("this is no URL: {error}.")))?;
        let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
        let origin = format!("{}://{}{port}/", url.scheme(), url.host_str().unwrap_or_default());
        let is_http = matches!(url.scheme(), "http" | "https");
        let path = url.path().trim_start_matches('/');
        let path = if is_http { path.into() } else { percent_decode_str(path).decode_utf8_lossy() };
        let name = format!("{origin}{path}");
        let kind = || match (is_http, purpose) {
            (true, Purpose::Writing) => {
                Err(Error::unsupported("HTTP cannot be written to. Send the bytes of toStream."))
            }
            (true, Purpose::Reading) => Http::new(&address.storage).map(Kind::Http),
            (false, _) => Bucket::new(&url, &address.storage, purpose).map(Kind::Bucket),
        };
        let store = match neighbour.filter(|other| other.name.starts_with(&origin)) {
            Some(other) => other.store.clone(),
            None => {
                let kind = kind().map_err(|error| error.in_file(&name))?;
                Arc::new(Store { kind, requests: Semaphore::new(MOST_REQUESTS) })
            }
        };
        Ok(Self { store, key: if is_http { url.to_string() } else { path.into_owned() }, name })
    }

    pub fn is_folder(&self) -> bool {
        self.name.ends_with('/')
    }

    /// The object at `path` within this folder.
    pub fn child(&self, path: &str) -> Self {
        Self { store: self.store.clone(), key: format!("{}{path}", self.key), name: format!("{}{path}", self.name) }
    }

    pub fn bucket(&self) -> Result<&Bucket> {
        match &self.store.kind {
            Kind::Bucket(bucket) => Ok(bucket),
            Kind::Http(_) => {
                Err(Error::unsupported("HTTP cannot list a folder. Give the URL of each file.").in_file(&self.name))
            }
        }
    }

    /// The path within this folder and the size of each object, at any depth.
    pub fn list(&self) -> Result<Vec<(String, u64)>> {
        let (bucket, key) = (self.bucket()?.clone(), self.key.clone());
        Pending::spawn(async move { bucket.list(&key).await }).wait().map_err(|error| error.in_file(&self.name))
    }

    /// As much of `range` as the object has, or all of it from a server without ranges. That may leave out the bytes of
    /// an object that is still `known`, and refuses more than `most_bytes`.
    async fn get(&self, range: Range<u64>, known: Option<&Stamp>, most_bytes: u64) -> Result<Reply> {
        let _turn = self.store.requests.acquire().await;
        let reply = match &self.store.kind {
            Kind::Http(http) => http.get(&self.key, range, known, most_bytes).await,
            Kind::Bucket(bucket) => bucket.get(&self.key, range).await,
        };
        reply.map_err(|error| error.in_file(&self.name))
    }
}
