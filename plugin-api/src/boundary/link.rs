//! Requests to the host, through the link of the call that this thread is answering.

use std::cell::Cell;

use anyhow::{Context, Error, Result, anyhow};
use tenon_plugin_abi::HostLink;
use tenon_plugin_protocol::{Reply, Request, decode, encode};

use super::failure::Reported;

thread_local! {
    static CURRENT: Cell<Option<Link>> = const { Cell::new(None) };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link(pub HostLink);

impl Link {
    pub fn current() -> Result<Link> {
        CURRENT.get().context(
            "this thread has no link to the host; use `TaskContext::parallel` to work on other threads",
        )
    }

    /// Makes this the thread's link while `code` runs.
    pub fn enter<T>(self, code: impl FnOnce() -> T) -> T {
        with_current(Some(self), code)
    }

    pub fn request(self, request: &Request) -> Result<Reply> {
        let message = encode(request);
        let reply = with_current(None, || {
            (self.0.call)(self.0.token, message.as_slice().into())
        });
        match decode(&reply) {
            Ok(Reply::Failed(failure)) | Err(failure) => Err(Reported(failure).into()),
            Ok(reply) => Ok(reply),
        }
    }
}

fn with_current<T>(link: Option<Link>, code: impl FnOnce() -> T) -> T {
    struct Restore(Option<Link>);

    impl Drop for Restore {
        fn drop(&mut self) {
            CURRENT.set(self.0);
        }
    }

    let _restore = Restore(CURRENT.replace(link));
    code()
}

pub(crate) fn request(request: Request) -> Result<Reply> {
    Link::current()?.request(&request)
}

/// Sends a request whose reply holds nothing.
pub(crate) fn tell(message: Request) -> Result<()> {
    request(message).map(drop)
}

pub(crate) fn unexpected(message: impl std::fmt::Debug) -> Error {
    anyhow!("the host sent an unexpected message: {message:?}")
}
