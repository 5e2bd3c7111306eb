//! One HTTP exchange with a repository: proxies, TLS, redirects and credentials.
//!
//! Redirects are followed here rather than by the HTTP library, so that credentials accompany
//! exactly the requests that stay below their repository's address.

use std::fs::File;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use percent_encoding::percent_decode_str;
use ureq::http::{Response, Uri, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body, Proxy, RequestBuilder};

use crate::Error;
use crate::{Credentials, Repository};

pub(crate) const PARALLEL_TRANSFERS: usize = 8;
const MAX_REDIRECTS: usize = 10;
const MAX_ANSWER_BYTES: u64 = 8 << 20;
const MAX_WAIT_SECONDS: u64 = 120;
const TIMEOUT: Option<Duration> = Some(Duration::from_secs(30));
/// Repository managers may fetch or scan a whole file before they answer.
const ANSWER_TIMEOUT: Option<Duration> = Some(Duration::from_secs(120));

/// The proxies to go through. Both kinds are asked to `CONNECT`.
#[derive(Clone, Default)]
pub struct Proxies {
    /// The proxy's URL for `http` addresses.
    pub http: Option<String>,
    /// The proxy's URL for `https` addresses.
    pub https: Option<String>,
    /// Hosts and domains that are reached directly, separated by commas; `*` for all.
    pub bypass: String,
}

impl Proxies {
    /// Reads `http_proxy`, `https_proxy`, `all_proxy` and `no_proxy`, in either case.
    pub fn from_environment() -> Self {
        let variable = |name: &str| {
            let set = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
            set(name).or_else(|| set(&name.to_uppercase()))
        };
        Self {
            http: variable("http_proxy").or_else(|| variable("all_proxy")),
            https: variable("https_proxy").or_else(|| variable("all_proxy")),
            bypass: variable("no_proxy").unwrap_or_default(),
        }
    }

    fn for_target(&self, target: &Uri) -> Option<&str> {
        let host = target.host()?.trim_matches(['[', ']']).to_lowercase();
        let bypassed = self
            .bypass
            .to_lowercase()
            .split(',')
            .map(str::trim)
            .any(|entry| {
                let domain = entry.trim_start_matches(['*', '.']);
                let within = host
                    .strip_suffix(domain)
                    .is_some_and(|rest| rest.ends_with('.'));
                entry == "*" || host == domain || (within && !domain.is_empty())
            });
        let proxy = if is_secure(target) {
            &self.https
        } else {
            &self.http
        };
        proxy.as_deref().filter(|_| !bypassed)
    }
}

/// A failed exchange, and whether another try could go better.
pub(crate) enum Failure {
    /// The server did not answer at all.
    Unreachable(Error),
    Passing(Error),
    /// The server said how long to wait.
    Busy(Error, Duration),
    Lasting(Error),
}

impl Failure {
    pub(crate) fn into_error(self) -> Error {
        let (Self::Unreachable(error)
        | Self::Passing(error)
        | Self::Busy(error, _)
        | Self::Lasting(error)) = self;
        error
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Lasting(error)
    }
}

pub(crate) struct Http {
    proxies: Proxies,
    plain: OnceLock<Agent>,
    secure: OnceLock<Agent>,
}

impl Http {
    pub(crate) fn new(proxies: Proxies) -> Self {
        Self {
            proxies,
            plain: OnceLock::new(),
            secure: OnceLock::new(),
        }
    }

    /// Starts a download. `None` means that the repository lacks the file.
    pub(crate) fn get(
        &self,
        from: &Repository,
        address: &str,
    ) -> Result<Option<Response<Body>>, Failure> {
        let response = self.exchange(from, address, None)?;
        match response.status().as_u16() {
            200 => Ok(Some(response)),
            404 | 410 => Ok(None),
            _ => Err(refusal(from, address, &response)),
        }
    }

    pub(crate) fn put(&self, to: &Repository, path: &str, content: &Upload) -> Result<(), Failure> {
        let address = to.address_of(path);
        let response = self.exchange(to, &address, Some(content))?;
        if response.status().is_success() {
            Ok(())
        } else {
            Err(refusal(to, &address, &response))
        }
    }

    /// Calls an API, and gives its answer as text. A redirect is refused, like any other failure.
    pub(crate) fn post(
        &self,
        to: &Repository,
        path: &str,
        query: &str,
        content: Option<(&str, &[u8])>,
    ) -> Result<String, Failure> {
        let address = to.address_of(path);
        let target: Uri = (format!("{address}?{query}").parse())
            .map_err(|_| Error::at(&address, "is not a valid URL"))?;
        let request = self.prepare(self.agent(&target).post(&target), to, &target)?;
        let sent = match content {
            Some((media_type, bytes)) => request.content_type(media_type).send(bytes),
            None => request.send(&[]),
        };
        let mut response = sent.map_err(|cause| broken_connection(&address, &cause))?;
        let body = response.body_mut().with_config().limit(MAX_ANSWER_BYTES);
        let answer = body.lossy_utf8(true).read_to_string();
        if response.status().is_success() {
            return answer.map_err(|cause| broken_connection(&address, &cause));
        }
        Err(match (refusal(to, &address, &response), answer) {
            (Failure::Lasting(error), Ok(why)) if !why.trim().is_empty() => {
                Error::Unresolvable(format!("{error}\n  {:.1000}", why.trim())).into()
            }
            (failure, _) => failure,
        })
    }

    fn exchange(
        &self,
        repository: &Repository,
        address: &str,
        upload: Option<&Upload>,
    ) -> Result<Response<Body>, Failure> {
        let fail = |problem: &str| Failure::Lasting(Error::at(address, problem));
        let mut target: Uri = address.parse().map_err(|_| fail("is not a valid URL"))?;
        for _ in 0..=MAX_REDIRECTS {
            let agent = self.agent(&target);
            let sent = match upload {
                None => self
                    .prepare(agent.get(&target), repository, &target)?
                    .call(),
                Some(upload) => {
                    let request = self.prepare(agent.put(&target), repository, &target)?;
                    match upload {
                        Upload::Bytes(bytes) => request.send(*bytes),
                        Upload::File(file) => {
                            request.send(File::open(file).map_err(Error::io("read", file))?)
                        }
                    }
                }
            };
            let response = sent.map_err(|cause| broken_connection(address, &cause))?;
            let location = response.headers().get(header::LOCATION);
            let Some(location) = location.filter(|_| response.status().is_redirection()) else {
                return Ok(response);
            };
            let next = (location
                .to_str()
                .ok()
                .and_then(|location| join(&target, location)))
            .ok_or_else(|| fail("redirects to something that is not an HTTP address"))?;
            if is_secure(&target) && !is_secure(&next) {
                return Err(fail("redirects from https to http, which is not followed"));
            }
            target = next;
        }
        Err(fail(&format!("redirects more than {MAX_REDIRECTS} times")))
    }

    fn prepare<B>(
        &self,
        mut request: RequestBuilder<B>,
        repository: &Repository,
        target: &Uri,
    ) -> Result<RequestBuilder<B>, Error> {
        let credentials = repository.credentials.as_ref();
        if let Some(credentials) = credentials.filter(|_| is_inside(repository, target)) {
            let value = match credentials {
                Credentials::Basic { username, password } => {
                    format!(
                        "Basic {}",
                        BASE64_STANDARD.encode(format!("{username}:{password}"))
                    )
                }
                Credentials::Token(token) => format!("Bearer {token}"),
            };
            request = request.header(header::AUTHORIZATION, value);
        }
        let proxy =
            (self.proxies.for_target(target).map(Proxy::new).transpose()).map_err(|_| {
                Error::at(
                    "the proxy setting",
                    "expected a URL such as http://host:3128",
                )
            })?;
        Ok(request.config().proxy(proxy).build())
    }

    /// Plain HTTP has an agent of its own, which spares it from reading the system's certificates.
    fn agent(&self, target: &Uri) -> &Agent {
        let secure_proxy = self
            .proxies
            .for_target(target)
            .is_some_and(|p| p.starts_with("https:"));
        if !is_secure(target) && !secure_proxy {
            return self.plain.get_or_init(|| new_agent(&[]));
        }
        self.secure.get_or_init(|| {
            let trusted = rustls_native_certs::load_native_certs().certs;
            let roots = trusted
                .iter()
                .map(|der| Certificate::from_der(der).to_owned());
            new_agent(&roots.collect::<Vec<_>>())
        })
    }
}

/// What to store in a repository.
pub enum Upload<'a> {
    /// These bytes.
    Bytes(&'a [u8]),
    /// The content of this file.
    File(&'a Path),
}

#[allow(
    deprecated,
    reason = "the other provider needs a far heavier native build"
)]
fn new_agent(roots: &[Certificate<'static>]) -> Agent {
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(RootCerts::new_with_certs(roots));
    Agent::config_builder()
        .user_agent(concat!("Tenon/", env!("CARGO_PKG_VERSION")))
        .http_status_as_error(false)
        .max_redirects(0)
        .proxy(None)
        .max_idle_connections_per_host(PARALLEL_TRANSFERS)
        .timeout_connect(TIMEOUT)
        .timeout_per_write(TIMEOUT)
        .timeout_per_read(ANSWER_TIMEOUT)
        .tls_config(tls.build())
        .build()
        .new_agent()
}

fn is_secure(target: &Uri) -> bool {
    target.scheme_str() == Some("https")
}

fn is_inside(repository: &Repository, target: &Uri) -> bool {
    let Ok(root) = repository.address_of("").parse::<Uri>() else {
        return false;
    };
    let port = |uri: &Uri| {
        uri.port_u16()
            .unwrap_or(if is_secure(uri) { 443 } else { 80 })
    };
    let host = |uri: &Uri| uri.host().map(str::to_lowercase);
    let climbs = percent_decode_str(target.path())
        .decode_utf8_lossy()
        .contains("/..");
    (root.scheme(), host(&root), port(&root)) == (target.scheme(), host(target), port(target))
        && target.path().starts_with(root.path())
        && !climbs
}

/// Resolves a `Location` header against the address that sent it.
fn join(base: &Uri, location: &str) -> Option<Uri> {
    let (scheme, authority) = (base.scheme_str()?, base.authority()?);
    let (path, query) = location.split_at(location.find('?').unwrap_or(location.len()));
    let absolute = if path.contains("://") {
        location.to_owned()
    } else if path.starts_with("//") {
        format!("{scheme}:{location}")
    } else if path.starts_with('/') {
        format!("{scheme}://{authority}{location}")
    } else {
        let folder = base.path().rsplit_once('/')?.0;
        format!(
            "{scheme}://{authority}{}{query}",
            crate::join_path(folder, path)?
        )
    };
    absolute
        .parse()
        .ok()
        .filter(|uri: &Uri| matches!(uri.scheme_str(), Some("http" | "https")))
}

fn broken_connection(address: &str, cause: &ureq::Error) -> Failure {
    use ureq::Error::{ConnectionFailed, HostNotFound, Io, Protocol, Timeout};
    let problem = cause.to_string();
    if problem.contains("certificate") {
        let advice = "to trust a private authority, name its PEM file in SSL_CERT_FILE";
        return Failure::Lasting(Error::at(address, format_args!("{problem}; {advice}")));
    }
    let error = Error::at(address, problem);
    match cause {
        Io(_) | Timeout(_) | ConnectionFailed | HostNotFound => Failure::Unreachable(error),
        Protocol(_) => Failure::Passing(error),
        _ => Failure::Lasting(error),
    }
}

fn refusal(repository: &Repository, address: &str, response: &Response<Body>) -> Failure {
    let status = response.status();
    let advice = match (status.as_u16(), &repository.credentials) {
        (401 | 403, None) => "; give this repository a `username` and `password`, or a `token`",
        (401 | 403, Some(_)) => "; check this repository's credentials",
        (409, _) => "; this version may be published already",
        _ => "",
    };
    let problem = format!("the server answered {status}{advice}");
    let error = Error::at(address, problem);
    if !(status.is_server_error() || matches!(status.as_u16(), 408 | 429)) {
        return Failure::Lasting(error);
    }
    // The header may also hold a date, for which the usual wait has to do.
    let wait = response.headers().get(header::RETRY_AFTER);
    match wait.and_then(|value| value.to_str().ok()?.trim().parse().ok()) {
        Some(seconds) if seconds > MAX_WAIT_SECONDS => Failure::Lasting(Error::Unresolvable(
            format!("{error}, and asks to be left alone for {seconds} seconds"),
        )),
        Some(seconds) => Failure::Busy(error, Duration::from_secs(seconds)),
        None => Failure::Passing(error),
    }
}
