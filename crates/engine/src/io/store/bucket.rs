//! S3, Google Cloud Storage and Azure, through object_store, which signs, retries and pages.

use std::ops::Range;
use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt};
use object_store::aws::AmazonS3Builder;
use object_store::azure::{AzureCredential, MicrosoftAzureBuilder};
use object_store::client::{HttpClient, HttpConnector, HttpError, HttpRequest, HttpResponse, HttpService};
use object_store::gcp::GoogleCloudStorageBuilder;
use object_store::path::Path;
use object_store::{BackoffConfig, ClientOptions, GetOptions, ObjectMeta, ObjectStore, ObjectStoreExt, RetryConfig};
use pipeframe_plan::protocol::files::Storage;
use pipeframe_plan::{Error, Result};
use reqwest::header::HeaderMap;
use reqwest::{Client, StatusCode, Url};

use super::Purpose;
use super::credentials::{Credential, Provider};
use super::network::{FIRST_BACKOFF, RETRIES, RETRY_TIME, broken, clean_up, client, headers, io_error, refusal};
use super::object::{Body, Reply, Stamp};

#[derive(Clone)]
pub struct Bucket(pub(super) Arc<dyn ObjectStore>);

impl Bucket {
    pub fn new(url: &Url, storage: &Storage, purpose: Purpose) -> Result<Self> {
        let name = url.host_str().ok_or_else(|| Error::invalid("the URL names no bucket."))?;
        let connector = Connector { client: client(purpose)?, headers: headers(storage)? };
        let backoff = BackoffConfig { init_backoff: FIRST_BACKOFF, max_backoff: 16 * FIRST_BACKOFF, base: 2.0 };
        let retry = RetryConfig { backoff, max_retries: RETRIES, retry_timeout: RETRY_TIME };
        let (given, endpoint) = (storage.credentials.clone().unwrap_or_default(), storage.endpoint.clone());
        let is_web = |url: Url| matches!(url.scheme(), "http" | "https") && url.query().is_none();
        if endpoint.as_ref().is_some_and(|endpoint| !Url::parse(endpoint).is_ok_and(is_web)) {
            return Err(Error::invalid("the endpoint must be an http: or https: URL without a query."));
        }
        let unusable = |_| Error::invalid("the credentials are not of the form that this store takes.");
        let store: Arc<dyn ObjectStore> = match url.scheme() {
            "s3" => {
                let builder = AmazonS3Builder::new().with_bucket_name(name).with_http_connector(connector);
                let builder = builder.with_skip_signature(given.access_key_id.is_none()).with_retry(retry);
                let builder = storage.region.iter().fold(builder, AmazonS3Builder::with_region);
                let builder = endpoint.into_iter().fold(builder, AmazonS3Builder::with_endpoint);
                Arc::new(builder.with_credentials(Provider::of(storage)).build().map_err(unusable)?)
            }
            "gs" => {
                let builder = GoogleCloudStorageBuilder::new().with_bucket_name(name).with_http_connector(connector);
                let builder =
                    endpoint.iter().fold(builder, |builder, url| builder.with_base_url(url.trim_end_matches('/')));
                let builder = match (&given.service_account_key, &given.application_credentials) {
                    (Some(key), _) => builder.with_service_account_key(key),
                    (None, Some(path)) if std::path::Path::new(path).is_file() => {
                        builder.with_application_credentials(path)
                    }
                    (None, Some(_)) => return Err(io_error("GOOGLE_APPLICATION_CREDENTIALS names no file.")),
                    (None, None) => {
                        builder.with_credentials(Provider::of(storage)).with_skip_signature(given.token.is_none())
                    }
                };
                Arc::new(builder.with_retry(retry).build().map_err(unusable)?)
            }
            "az" => {
                let missing =
                    || Error::invalid("Azure needs the account's name. Give accountName among the credentials.");
                let account = given.account_name.as_deref().or(endpoint.as_ref().map(|_| "")).ok_or_else(missing)?;
                let is_anonymous = given.account_key.is_none() && given.sas_token.is_none() && given.token.is_none();
                AzureCredential::of(given.clone()).map_err(unusable)?;
                let builder = MicrosoftAzureBuilder::new().with_container_name(name).with_account(account);
                let builder =
                    builder.with_http_connector(connector).with_skip_signature(is_anonymous).with_retry(retry);
                let builder = endpoint.into_iter().fold(builder, MicrosoftAzureBuilder::with_endpoint);
                Arc::new(builder.with_credentials(Provider::of(storage)).build().map_err(unusable)?)
            }
            _ => return Err(Error::invalid("a URL must be of file:, http:, https:, s3:, gs: or az:.")),
        };
        Ok(Self(store))
    }

    pub(super) async fn get(&self, key: &str, range: Range<u64>) -> Result<Reply> {
        let (path, start) = (path_of(key)?, range.start);
        let stamp = |meta: &ObjectMeta| Stamp { size: meta.size, version: meta.e_tag.clone() };
        match self.0.get_opts(&path, GetOptions { range: Some(range.into()), ..GetOptions::default() }).await {
            Ok(result) => {
                let stamp = stamp(&result.meta);
                Ok(Reply { stamp, body: Body::Part(start, Vec::from(result.bytes().await.map_err(failure)?).into()) })
            }
            // The object ends before the range begins.
            Err(error) if status_of(&error.to_string()) == Some(StatusCode::RANGE_NOT_SATISFIABLE) => {
                let stamp = stamp(&self.0.head(&path).await.map_err(failure)?);
                Ok(Reply { stamp, body: Body::Part(start, Default::default()) })
            }
            Err(error) => Err(failure(error)),
        }
    }

    pub(super) async fn list(&self, folder: &str) -> Result<Vec<(String, u64)>> {
        let within = |meta: ObjectMeta| Some((meta.location.as_ref().strip_prefix(folder)?.to_owned(), meta.size));
        let listing = self.0.list(Some(&path_of(folder)?)).try_filter_map(|meta| async move { Ok(within(meta)) });
        listing.try_collect().await.map_err(failure)
    }

    pub async fn delete(&self, keys: Vec<String>) -> Result<()> {
        let paths = keys.iter().map(|key| path_of(key)).collect::<Result<Vec<_>>>()?;
        let deleted = self.0.delete_stream(futures_util::stream::iter(paths).map(Ok).boxed());
        deleted.try_for_each(|_| async { Ok(()) }).await.map_err(failure)
    }

    /// Deletes what a failed write has made, as far as it can.
    pub fn discard(&self, keys: Vec<String>) {
        let bucket = self.clone();
        clean_up(async move { _ = bucket.delete(keys).await });
    }
}

pub(super) fn path_of(key: &str) -> Result<Path> {
    Path::parse(key)
        .map_err(|_| Error::invalid("a key cannot have an empty part, a `.` or `..`, or a control character."))
}

/// object_store keeps the type that has the status to itself, so that is read from the text.
fn status_of(text: &str) -> Option<StatusCode> {
    let redirect = text.contains("redirect without LOCATION").then_some(StatusCode::MOVED_PERMANENTLY);
    redirect.or_else(|| text.split_once("status code: ")?.1.get(..3)?.parse().ok())
}

pub(super) fn failure(error: object_store::Error) -> Error {
    let text = error.to_string();
    let code = text.split_once("<Code>").and_then(|(_, rest)| Some(rest.split_once('<')?.0));
    let code = code.filter(|code| code.len() < 64 && code.bytes().all(|byte| byte.is_ascii_alphabetic()));
    status_of(&text).map_or_else(|| broken(&error), |status| refusal(status, code))
}

/// Our client, with the user's headers.
#[derive(Clone)]
struct Connector {
    client: Client,
    headers: HeaderMap,
}

impl std::fmt::Debug for Connector {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("client")
    }
}

impl HttpConnector for Connector {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.clone()))
    }
}

#[async_trait::async_trait]
impl HttpService for Connector {
    async fn call(&self, mut request: HttpRequest) -> Result<HttpResponse, HttpError> {
        for (name, value) in &self.headers {
            request.headers_mut().entry(name).or_insert_with(|| value.clone());
        }
        self.client.call(request).await
    }
}
