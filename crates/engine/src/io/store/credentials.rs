//! The credentials of a store, which JS replaces while frames and queries go on using it.

use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, Weak};

use object_store::CredentialProvider;
use object_store::aws::AwsCredential;
use object_store::azure::{AzureAccessKey, AzureCredential};
use object_store::gcp::GcpCredential;
use pipeframe_plan::protocol::files::{Credentials, Storage};

use crate::context::locked;

type Cell = Mutex<Credentials>;

/// By `Storage::renewal`.
static RENEWABLE: Mutex<Vec<(u64, Weak<Cell>)>> = Mutex::new(Vec::new());

/// Gives new credentials to each store that was made with this `Storage::renewal`.
pub fn renew(renewal: u64, credentials: &Credentials) {
    let all = locked(&RENEWABLE);
    for cell in all.iter().filter(|(own, _)| *own == renewal).filter_map(|(_, cell)| cell.upgrade()) {
        credentials.clone_into(&mut locked(&cell));
    }
}

/// Gives a store the latest credentials in its form `C`. With it, object_store asks no metadata service.
pub struct Provider<C>(Arc<Cell>, PhantomData<fn() -> C>);

impl<C> Provider<C> {
    pub fn of(storage: &Storage) -> Arc<Self> {
        let cell = Arc::new(Mutex::new(storage.credentials.clone().unwrap_or_default()));
        if let Some(renewal) = storage.renewal {
            let mut all = locked(&RENEWABLE);
            all.retain(|(_, cell)| cell.strong_count() > 0);
            all.push((renewal, Arc::downgrade(&cell)));
        }
        Arc::new(Self(cell, PhantomData))
    }
}

impl<C> fmt::Debug for Provider<C> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("credentials")
    }
}

#[async_trait::async_trait]
impl<C: Credential> CredentialProvider for Provider<C> {
    type Credential = C;

    async fn get_credential(&self) -> object_store::Result<Arc<C>> {
        C::of(locked(&self.0).clone()).map(Arc::new)
    }
}

pub trait Credential: Sized + Send + Sync {
    fn of(given: Credentials) -> object_store::Result<Self>;
}

impl Credential for AwsCredential {
    fn of(given: Credentials) -> object_store::Result<Self> {
        let (key_id, secret_key) = given.access_key_id.zip(given.secret_access_key).unwrap_or_default();
        Ok(Self { key_id, secret_key, token: given.session_token })
    }
}

impl Credential for GcpCredential {
    fn of(given: Credentials) -> object_store::Result<Self> {
        Ok(Self { bearer: given.token.unwrap_or_default() })
    }
}

impl Credential for AzureCredential {
    fn of(given: Credentials) -> object_store::Result<Self> {
        let decoded = |text: &str| percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned();
        Ok(match (given.account_key, given.sas_token) {
            (Some(key), _) => Self::AccessKey(AzureAccessKey::try_new(&key)?),
            (None, Some(query)) => {
                let pairs = query.trim_start_matches('?').split('&').filter_map(|pair| pair.split_once('='));
                Self::SASToken(pairs.map(|(name, value)| (decoded(name), decoded(value))).collect())
            }
            (None, None) => Self::BearerToken(given.token.unwrap_or_default()),
        })
    }
}
