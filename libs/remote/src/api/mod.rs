//! The part of the Remote Execution API v2 that Tenon uses, with the names and field numbers of
//! `remote_execution.proto`. The generated crate would bring gRPC's server and a web framework into
//! every build of Tenon. The tests use that crate, and a real server.

mod content;
mod execution;
mod storage;

use http::uri::PathAndQuery;
use prost::Message;
use tokio_stream::Stream;
use tonic::Streaming;
use tonic::client::Grpc;
use tonic::transport::Channel;
use tonic_prost::ProstCodec;

pub use self::content::*;
pub use self::execution::*;
pub use self::storage::*;
use crate::session::{MAX_REPLY, Session};

macro_rules! method {
    ($path:literal) => {
        concat!("/build.bazel.remote.execution.v2.", $path)
    };
}

pub const GET_CAPABILITIES: &str = method!("Capabilities/GetCapabilities");
pub const GET_ACTION_RESULT: &str = method!("ActionCache/GetActionResult");
pub const UPDATE_ACTION_RESULT: &str = method!("ActionCache/UpdateActionResult");
pub const FIND_MISSING_BLOBS: &str = method!("ContentAddressableStorage/FindMissingBlobs");
pub const BATCH_READ_BLOBS: &str = method!("ContentAddressableStorage/BatchReadBlobs");
pub const BATCH_UPDATE_BLOBS: &str = method!("ContentAddressableStorage/BatchUpdateBlobs");
pub const EXECUTE: &str = method!("Execution/Execute");
pub const WAIT_EXECUTION: &str = method!("Execution/WaitExecution");
pub const CANCEL_OPERATION: &str = "/google.longrunning.Operations/CancelOperation";
pub const READ: &str = "/google.bytestream.ByteStream/Read";
pub const WRITE: &str = "/google.bytestream.ByteStream/Write";

type Reply<T> = Result<T, tonic::Status>;

impl Session<'_> {
    /// Sends one message, and gives the one that answers it.
    pub(crate) async fn ask<R: Message + Default + 'static>(
        &self,
        method: &'static str,
        message: impl Message + 'static,
    ) -> Reply<R> {
        self.send_all(method, tokio_stream::once(message)).await
    }

    /// Sends a stream of messages, and gives the one that answers them.
    pub(crate) async fn send_all<R: Message + Default + 'static>(
        &self,
        method: &'static str,
        messages: impl Stream<Item: Message + 'static> + Send + 'static,
    ) -> Reply<R> {
        let (mut client, path) = (self.client().await?, PathAndQuery::from_static(method));
        let reply = client.client_streaming(self.request(messages), path, ProstCodec::default());
        Ok(reply.await?.into_inner())
    }

    /// Sends one message, and gives the stream that answers it.
    pub(crate) async fn listen<R: Message + Default + 'static>(
        &self,
        method: &'static str,
        message: impl Message + 'static,
    ) -> Reply<Streaming<R>> {
        let (mut client, path) = (self.client().await?, PathAndQuery::from_static(method));
        let reply = client.server_streaming(self.request(message), path, ProstCodec::default());
        Ok(reply.await?.into_inner())
    }

    async fn client(&self) -> Reply<Grpc<Channel>> {
        let mut client = Grpc::new(self.link.channel.clone()).max_decoding_message_size(MAX_REPLY);
        let not_ready = |cause| tonic::Status::unknown(format!("Service was not ready: {cause}"));
        client.ready().await.map_err(not_ready)?;
        Ok(client)
    }
}
