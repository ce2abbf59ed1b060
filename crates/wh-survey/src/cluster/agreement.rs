//! Makes ranks fail together, so that none is left waiting. Every rank must call these.

use serde::Serialize;
use serde::de::DeserializeOwned;
use wh_solve::Ranks;

use crate::error::{Error, ErrorKind};

/// Fails on every rank if `own` has failed on one.
pub fn agree<T>(ranks: &Ranks, own: Result<T, Error>) -> Result<T, Error> {
    let own_kind = own.as_ref().err().map_or(0, |error| error.kind().code());
    let kinds = ranks.gather(&[own_kind]);
    ranks.agree(own, |first, message| {
        Error::new(ErrorKind::of_code(kinds[first]), message).secondhand()
    })
}

/// Does `work` on the first rank only, and fails on every rank if it fails there.
pub fn on_first_rank<T>(
    ranks: &Ranks,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    agree(ranks, (ranks.rank() == 0).then(work).transpose())
}

/// Gives every rank the first one's `own`.
pub fn of_first_rank<T: Serialize + DeserializeOwned>(ranks: &Ranks, own: T) -> T {
    let message = serde_json::to_vec(&own).expect("this crate's structs have only text for keys");
    serde_json::from_slice(&ranks.broadcast(0, message)).expect("every rank runs the same program")
}
