//! Maven Central's Publisher Portal, which takes a release as one zip and then validates it.

use std::time::{Duration, Instant};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::Publication;
use super::portal_reply::{Status, deployment_id};
use crate::checksum::Algorithm;
use crate::{Client, Credentials, Dependency, Error, Repository, Result, Role};

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
const PATIENCE: Duration = Duration::from_secs(30 * 60);

/// Something that Maven Central demands of a release, and that a [`Publication`] lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unmet {
    /// The POM's `name`.
    Name,
    /// Its `description`.
    Description,
    /// Its `url`.
    Url,
    /// At least one licence.
    License,
    /// At least one developer.
    Developer,
    /// The URL of its `scm`.
    Scm,
    /// The jar with this classifier.
    Jar(&'static str),
    /// A version that is no snapshot.
    Release,
    /// A version that is no snapshot, for this dependency.
    DependencyVersion(String),
}

impl Publication {
    /// What Maven Central would refuse it for, apart from signatures.
    pub fn unmet_for_central(&self) -> Vec<Unmet> {
        let about = &self.about;
        let has_text = |text: &String| !text.trim().is_empty();
        let has_jar = |classifier| {
            let mut artifacts = self.variants.iter().map(|variant| &variant.artifact);
            artifacts.any(|artifact| artifact.classifier.as_deref() == Some(classifier))
        };
        let demands = [
            (about.name.iter().any(has_text), Unmet::Name),
            (about.description.iter().any(has_text), Unmet::Description),
            (about.url.iter().any(has_text), Unmet::Url),
            (about.licenses.iter().any(has_text), Unmet::License),
            (about.developers.iter().any(has_text), Unmet::Developer),
            (about.scm.iter().any(has_text), Unmet::Scm),
            (has_jar("sources"), Unmet::Jar("sources")),
            (has_jar("javadoc"), Unmet::Jar("javadoc")),
            (!self.id.version.is_snapshot(), Unmet::Release),
        ];
        let in_pom = || self.runtime.iter().chain(&self.optional);
        let is_managed = |needed: &Dependency| {
            in_pom().any(|other| match other.role {
                Role::Platform => true,
                _ => other.module == needed.module && !other.version.is_empty(),
            })
        };
        let unreleased = in_pom().filter(|each| match each.version.wanted() {
            Some(version) => version.to_maven().ends_with("SNAPSHOT"),
            None => !is_managed(each),
        });
        (demands.into_iter().filter(|(is_met, _)| !is_met))
            .map(|(_, demand)| demand)
            .chain(unreleased.map(|each| Unmet::DependencyVersion(each.to_string())))
            .collect()
    }
}

/// A session with the Portal.
pub struct Portal<'a> {
    client: &'a Client<'a>,
    api: Repository,
}

/// How far a deployment has come, once the Portal has accepted it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accepted {
    /// It waits for its owner to publish it.
    Validated,
    /// It is on its way to Maven Central, or there.
    Published,
}

impl<'a> Portal<'a> {
    /// `site` is the Portal's address, with the two parts of a user token or with the encoded whole.
    pub fn new(client: &'a Client<'a>, mut site: Repository) -> Self {
        if let Some(Credentials::Basic { username, password }) = &site.credentials {
            let token = BASE64_STANDARD.encode(format!("{username}:{password}"));
            site.credentials = Some(Credentials::Token(token));
        }
        Self { client, api: site }
    }

    /// Sends a bundle, and gives the ID of its deployment. With `release`, the Portal publishes it
    /// as soon as it is valid. A failed upload is not repeated, since it may have arrived.
    pub fn upload(&self, name: &str, bundle: &[u8], release: bool) -> Result<String> {
        // No content holds its own checksum, so this cannot occur in the bundle.
        let boundary = Algorithm::Sha256.of_bytes(bundle);
        let head = format!(
            "--{boundary}\r\nContent-Disposition: form-data; name=\"bundle\"; filename=\"bundle.zip\"\r\n\
             Content-Type: application/octet-stream\r\n\r\n"
        );
        let tail = format!("\r\n--{boundary}--\r\n");
        let form = [head.as_bytes(), bundle, tail.as_bytes()].concat();
        let media_type = format!("multipart/form-data; boundary={boundary}");
        let query = format!(
            "name={}&publishingType={}",
            utf8_percent_encode(name, NON_ALPHANUMERIC),
            if release { "AUTOMATIC" } else { "USER_MANAGED" }
        );
        let path = "api/v1/publisher/upload";
        let answer = (self.client).post(&self.api, path, &query, Some((&media_type, &form)))?;
        let id = deployment_id(&answer).map(String::from);
        id.map_err(|problem| Error::at(self.api.address_of(path), problem))
    }

    /// Waits until the Portal has judged a deployment, and tells `report` each state on the way.
    pub fn follow(&self, id: &str, release: bool, report: impl Fn(&str)) -> Result<Accepted> {
        let (started, mut pause) = (Instant::now(), FIRST_PAUSE);
        let failed = |problem: String| Error::at(format_args!("deployment {id}"), problem);
        loop {
            let query = format!("id={id}");
            let answer = (self.client).post(&self.api, "api/v1/publisher/status", &query, None)?;
            match Status::read(&answer, release).map_err(failed)? {
                Status::Published => return Ok(Accepted::Published),
                Status::Validated => return Ok(Accepted::Validated),
                Status::Busy(state) if started.elapsed() > PATIENCE => {
                    return Err(failed(format!("is still {state} after 30 minutes")));
                }
                Status::Busy(state) => report(&state),
            }
            self.client.pause(pause)?;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }
}
