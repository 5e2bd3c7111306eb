//! What a release reads: an OpenPGP key, the replies of Central's Portal, and protoc's descriptors.

#[path = "../../../plugins/protobuf/src/descriptors.rs"]
mod descriptors;
#[path = "../../../libs/maven-resolver/src/publish/portal_reply.rs"]
mod portal_reply;
#[path = "../../../plugins/maven/src/publish/signing.rs"]
mod signing;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use pgp::composed::{Deserializable, DetachedSignature};
use portal_reply::{Status, deployment_id};
use tenon_plugin_api::Secret;

/// The input is a key's packets, or else the whole setting. No error quotes the key, and a key that
/// signs gives a signature that can be read.
pub fn signing_key(bytes: &[u8]) -> Option<()> {
    let text = match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => {
            let lines = bytes.chunks(48).map(|it| BASE64_STANDARD.encode(it) + "\n");
            let (lines, block) = (String::from_iter(lines), "PGP PRIVATE KEY BLOCK-----");
            format!("-----BEGIN {block}\n\n{lines}-----END {block}\n")
        }
    };
    let signer = signing::Signer::unlock(&Secret::new(&text), None);
    match signer.and_then(|signer| signer.sign(&mut &b"lamp"[..])) {
        Ok(signature) => {
            DetachedSignature::from_string(&signature).unwrap();
            Some(())
        }
        Err(error) => {
            let mut lines = text
                .lines()
                .filter(|line| line.len() == 64 && !line.contains(' '));
            assert!(lines.all(|line| !format!("{error:#}").contains(line)));
            None
        }
    }
}

/// An ID is safe in an address, and only the Portal's own words count as success.
pub fn portal_reply(bytes: &[u8]) -> Option<()> {
    let reply = String::from_utf8_lossy(bytes);
    if let Ok(id) = deployment_id(&reply) {
        assert!(id.is_ascii() && !id.contains(['&', '#', '/', '%', ' ', '\n']));
        return Some(());
    }
    assert_ne!(Status::read(&reply, true), Ok(Status::Validated));
    match Status::read(&reply, false) {
        Ok(Status::Published) => assert!(reply.contains("PUBLISH") || reply.contains("\\u")),
        Ok(_) => {}
        Err(problem) => return problem.contains("refused it").then_some(()),
    }
    Some(())
}

/// Each name is a part of the input.
pub fn proto_descriptors(bytes: &[u8]) -> Option<()> {
    let all = descriptors::digests(bytes, |parts| Some(parts.len().to_string()))?;
    let is_inside = |name: &&[u8]| name.is_empty() || bytes.as_ptr_range().contains(&name.as_ptr());
    assert!(all.keys().all(is_inside));
    Some(())
}
