//! Makes ranks fail together, so that none is left waiting. Every rank must call these.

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
