//! A gRPC relay that passes each call to a [`Farm`] unless the test decides otherwise.

use std::convert::Infallible;
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use http_body::Frame;
use http_body_util::{BodyExt, BodyStream, Full, StreamBody};
use tokio::runtime::{Builder, Runtime};
use tokio_stream::StreamExt;
use tonic::body::Body;
use tonic::codegen::Bytes;
use tonic::codegen::http::{HeaderMap, Request, Response};
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Certificate, Channel, Identity, Server, ServerTlsConfig};
use tonic::{Code, Status};
use tower::ServiceExt;

use crate::Farm;

/// What happens to a call instead of its plain forwarding.
#[derive(Clone, Debug)]
pub enum Fault {
    /// It is forwarded after this long.
    Delay(Duration),
    /// It fails with this code.
    Refuse(Code),
    /// Its reply breaks off after this many frames.
    Cut(usize),
    /// It gets this encoded message as its reply.
    Reply(Vec<u8>),
}

/// A call that reached the relay.
#[derive(Clone, Debug)]
pub struct Seen {
    /// The method's name, such as `GetActionResult`.
    pub method: String,
    /// The request's headers.
    pub headers: HeaderMap,
}

type Rule = Box<dyn FnMut(&Seen) -> Option<Fault> + Send>;

#[derive(Default)]
struct State {
    seen: Vec<Seen>,
    rule: Option<Rule>,
}

/// A running relay.
pub struct Relay {
    url: String,
    state: Arc<Mutex<State>>,
    _runtime: Runtime,
}

impl Relay {
    /// A relay without TLS.
    pub fn to(farm: &Farm) -> Self {
        Self::start(farm, Server::builder(), "grpc")
    }

    /// A relay that demands TLS and a client certificate. It leaves in `dir` a self-signed
    /// `cert.pem` and its `key.pem`, which serve for both sides.
    pub fn with_tls(farm: &Farm, dir: &Path) -> Self {
        let arguments = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
            -subj /CN=test -addext subjectAltName=IP:127.0.0.1 \
            -addext basicConstraints=critical,CA:FALSE -keyout key.pem -out cert.pem";
        let made = Command::new("openssl")
            .args(arguments.split(' '))
            .current_dir(dir)
            .output();
        assert!(made.as_ref().unwrap().status.success(), "{made:?}");
        let [cert, key] = ["cert.pem", "key.pem"].map(|n| std::fs::read(dir.join(n)).unwrap());
        let tls = ServerTlsConfig::new()
            .identity(Identity::from_pem(&cert, key))
            .client_ca_root(Certificate::from_pem(&cert));
        Self::start(farm, Server::builder().tls_config(tls).unwrap(), "grpcs")
    }

    fn start(farm: &Farm, server: Server, scheme: &str) -> Self {
        let runtime = Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .unwrap();
        let _context = runtime.enter();
        let upstream = Channel::from_shared(format!("http://127.0.0.1:{}", farm.port)).unwrap();
        let upstream = upstream.connect_lazy();
        let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
        let url = format!("{scheme}://{}", incoming.local_addr().unwrap());
        let state = Arc::<Mutex<State>>::default();
        let shared = Arc::clone(&state);
        let service = tower::service_fn(move |request: Request<Body>| {
            let method = request.uri().path().rsplit('/').next().unwrap().to_owned();
            let seen = Seen {
                method,
                headers: request.headers().clone(),
            };
            let mut state = shared.lock().unwrap();
            let fault = state.rule.as_mut().and_then(|rule| rule(&seen));
            state.seen.push(seen);
            let upstream = upstream.clone();
            async move { Ok::<_, Infallible>(answer(request, fault, upstream).await) }
        });
        runtime.spawn(server.serve_with_incoming(service, incoming.with_nodelay(Some(true))));
        Self {
            url,
            state,
            _runtime: runtime,
        }
    }

    /// Where it listens.
    pub fn url(&self) -> String {
        self.url.clone()
    }

    /// From now on, `rule` decides each call's fate.
    pub fn inject(&self, rule: impl FnMut(&Seen) -> Option<Fault> + Send + 'static) {
        self.state.lock().unwrap().rule = Some(Box::new(rule));
    }

    /// The next `times` calls of `method` meet `fault`, and no others meet any.
    pub fn fail(&self, method: &'static str, times: usize, fault: Fault) {
        let mut faults = std::iter::repeat_n(fault, times);
        self.inject(move |seen| {
            if seen.method == method {
                faults.next()
            } else {
                None
            }
        });
    }

    /// Every call so far.
    pub fn seen(&self) -> Vec<Seen> {
        self.state.lock().unwrap().seen.clone()
    }

    /// How often `method` was called.
    pub fn calls(&self, method: &str) -> usize {
        self.seen()
            .iter()
            .filter(|seen| seen.method == method)
            .count()
    }
}

async fn answer(request: Request<Body>, fault: Option<Fault>, upstream: Channel) -> Response<Body> {
    match &fault {
        Some(Fault::Delay(time)) => tokio::time::sleep(*time).await,
        Some(Fault::Refuse(code)) => return Status::new(*code, "injected").into_http(),
        Some(Fault::Reply(message)) => return reply(message),
        Some(Fault::Cut(_)) | None => {}
    }
    match (upstream.oneshot(request).await, fault) {
        (Err(error), _) => Status::unavailable(error.to_string()).into_http(),
        (Ok(response), Some(Fault::Cut(frames))) => response.map(|body| {
            // The pause lets the frames out before the reset overtakes them.
            let end = tokio_stream::once(()).then(|()| async {
                tokio::time::sleep(Duration::from_millis(100)).await;
                Err::<Frame<Bytes>, _>(Status::unavailable("cut"))
            });
            Body::new(StreamBody::new(
                BodyStream::new(body).take(frames).chain(end),
            ))
        }),
        (Ok(response), _) => response,
    }
}

fn reply(message: &[u8]) -> Response<Body> {
    let length = u32::try_from(message.len()).unwrap().to_be_bytes();
    let framed = Bytes::from([&[0][..], &length, message].concat());
    let mut trailers = HeaderMap::new();
    Status::ok("").add_header(&mut trailers).unwrap();
    let body = Full::new(framed).with_trailers(async { Some(Ok(trailers)) });
    Response::builder()
        .header("content-type", "application/grpc")
        .body(Body::new(body))
        .unwrap()
}
