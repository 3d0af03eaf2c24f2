//! Files behind plain HTTP. object_store's client needs HEAD, a length and ranges, which many servers and signed URLs lack.

use std::ops::Range;
use std::time::Instant;

use pipeframe_plan::protocol::files::Storage;
use pipeframe_plan::{Error, Result};
use reqwest::header::{ACCEPT_ENCODING, CONTENT_RANGE, ETAG, HeaderMap, HeaderValue, LAST_MODIFIED, LOCATION, RANGE};
use reqwest::{Client, Response, StatusCode};

use super::Purpose;
use super::network::{FIRST_BACKOFF, RETRIES, RETRY_TIME, broken, client, headers, io_error, refusal};
use super::object::{Body, Download, Reply, Stamp, changed};

pub struct Http {
    client: Client,
    headers: HeaderMap,
}

enum Failure {
    Passing(Error),
    Final(Error),
}

impl From<reqwest::Error> for Failure {
    fn from(error: reqwest::Error) -> Self {
        Self::Passing(broken(&error))
    }
}

/// What the replies to one range have given so far. A reply that is cut short is continued.
#[derive(Default)]
struct Received {
    stamp: Option<Stamp>,
    bytes: Vec<u8>,
}

impl Http {
    pub fn new(storage: &Storage) -> Result<Self> {
        Ok(Self { client: client(Purpose::Reading)?, headers: headers(storage)? })
    }

    pub async fn get(&self, url: &str, range: Range<u64>, known: Option<&Stamp>, most_bytes: u64) -> Result<Reply> {
        let (mut received, mut retries, mut since) = (Received::default(), 0, Instant::now());
        loop {
            let before = received.bytes.len();
            let outcome = self.attempt(url, &range, known, most_bytes, &mut received).await;
            if received.bytes.len() > before {
                (retries, since) = (0, Instant::now());
            }
            match outcome {
                Ok(reply) => return Ok(reply),
                Err(Failure::Passing(_)) if received.bytes.len() > before => {}
                Err(Failure::Passing(_)) if retries < RETRIES && since.elapsed() < RETRY_TIME => {
                    tokio::time::sleep(FIRST_BACKOFF * (1 << retries)).await;
                    retries += 1;
                }
                Err(Failure::Passing(error) | Failure::Final(error)) => return Err(error),
            }
        }
    }

    /// Follows redirects. The user's headers may hold secrets, so only the server that they were given for gets them.
    async fn send(&self, url: &str, range: Option<String>) -> Result<Response, Failure> {
        const MOST_REDIRECTS: usize = 10;
        let mut request = self.client.get(url).build()?;
        let origin = request.url().origin();
        for _ in 0..=MOST_REDIRECTS {
            request.headers_mut().insert(ACCEPT_ENCODING, HeaderValue::from_static("identity"));
            if request.url().origin() == origin {
                request.headers_mut().extend(self.headers.clone());
            }
            request.headers_mut().extend(range.iter().filter_map(|range| Some((RANGE, range.parse().ok()?))));
            let response = self.client.execute(request).await?;
            let location = response.headers().get(LOCATION).filter(|_| response.status().is_redirection());
            match location.and_then(|it| response.url().join(it.to_str().ok()?).ok()) {
                Some(next) => request = self.client.get(next).build()?,
                None => return Ok(response),
            }
        }
        Err(Failure::Final(io_error("the server's redirects do not end.")))
    }

    async fn attempt(
        &self,
        url: &str,
        range: &Range<u64>,
        known: Option<&Stamp>,
        most_bytes: u64,
        received: &mut Received,
    ) -> Result<Reply, Failure> {
        let start = range.start + received.bytes.len() as u64;
        let mut response = self.send(url, Some(format!("bytes={start}-{}", range.end - 1))).await?;
        let (first, size) = content_range(&response);
        let stamp = Stamp { size: size.unwrap_or(0), version: version(&response) };
        match response.status() {
            StatusCode::RANGE_NOT_SATISFIABLE => {
                return Ok(Reply { stamp, body: Body::Part(start, Default::default()) });
            }
            StatusCode::PARTIAL_CONTENT if first == Some(start) && size.is_some() => {}
            StatusCode::PARTIAL_CONTENT => return whole(self.send(url, None).await?, known, most_bytes).await,
            _ => return whole(response, known, most_bytes).await,
        }
        if *received.stamp.get_or_insert_with(|| stamp.clone()) != stamp {
            return Err(Failure::Final(changed()));
        }
        let wanted = range.end.min(stamp.size).saturating_sub(range.start) as usize;
        received.bytes.reserve_exact(wanted - received.bytes.len());
        while let Some(chunk) = response.chunk().await? {
            let room = wanted - received.bytes.len();
            received.bytes.extend_from_slice(&chunk[..chunk.len().min(room)]);
            if chunk.len() > room {
                break;
            }
        }
        if received.bytes.len() < wanted {
            return Err(Failure::Passing(io_error("the server's reply was cut short.")));
        }
        Ok(Reply { stamp, body: Body::Part(range.start, std::mem::take(&mut received.bytes).into()) })
    }
}

async fn whole(mut response: Response, known: Option<&Stamp>, most_bytes: u64) -> Result<Reply, Failure> {
    match response.status() {
        StatusCode::OK | StatusCode::NO_CONTENT => {}
        status @ (StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS) => {
            return Err(Failure::Passing(refusal(status, None)));
        }
        status if status.is_server_error() => return Err(Failure::Passing(refusal(status, None))),
        status => return Err(Failure::Final(refusal(status, None))),
    }
    let version = version(&response);
    let is_same = |known: &&Stamp| {
        known.is_exact() && known.version == version && response.content_length().is_none_or(|it| it == known.size)
    };
    if let Some(known) = known.filter(is_same) {
        return Ok(Reply { stamp: known.clone(), body: Body::Part(0, Default::default()) });
    }
    let mut download = Download::new(most_bytes);
    while let Some(chunk) = response.chunk().await? {
        download.push(&chunk).map_err(Failure::Final)?;
    }
    let (size, body) = download.finish().map_err(Failure::Final)?;
    Ok(Reply { stamp: Stamp { size, version }, body })
}

fn version(response: &Response) -> Option<String> {
    let header = response.headers().get(ETAG).or(response.headers().get(LAST_MODIFIED))?;
    Some(String::from_utf8_lossy(header.as_bytes()).into_owned())
}

/// The first byte and the whole size, of `bytes 0-99/1000`.
fn content_range(response: &Response) -> (Option<u64>, Option<u64>) {
    let header = response.headers().get(CONTENT_RANGE).and_then(|it| it.to_str().ok()).unwrap_or_default();
    let (range, size) = header.trim_start_matches("bytes").split_once('/').unwrap_or_default();
    (range.split('-').next().and_then(|first| first.trim().parse().ok()), size.trim().parse().ok())
}
