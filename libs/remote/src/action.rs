//! A command for a farm, and its canonical form in the protocol.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use tenon_cache::{Listing, Node};

use crate::blob::{BlobId, Blobs};
use crate::connection::Capabilities;
use crate::tree::{self, Spelling};
use crate::{Error, api};

/// Some workers make the input root their `/`, where a project's `bin` or `lib` would meet the
/// system's. So everything goes one level down.
const INPUT_DIR: &str = "work";

/// One process with all that it reads and writes. Its relative paths share one base, and hold
/// plain names only.
#[derive(Clone, Debug, Default)]
pub struct Action {
    /// The program and its arguments.
    pub arguments: Vec<String>,
    /// The process's variables.
    pub environment: BTreeMap<String, String>,
    /// Where it starts, as a relative path.
    pub working_dir: PathBuf,
    /// What it finds there, by relative path.
    pub inputs: BTreeMap<PathBuf, Input>,
    /// What it leaves. The protocol can only fetch what is below `working_dir`.
    pub outputs: Vec<Output>,
    /// How long it may run, not counting time in the queue.
    pub timeout: Option<Duration>,
    /// Keeps apart actions that look alike but must not share a result.
    pub salt: Vec<u8>,
    /// Runs it even if the farm remembers a result.
    pub skip_cache: bool,
}

/// Something that a worker lays out before the process starts.
#[derive(Clone, Debug)]
pub enum Input {
    /// A copy of this local file.
    File(PathBuf),
    /// A file with this content.
    Bytes(Vec<u8>),
    /// A directory, which need only be named if it would otherwise be empty.
    Dir,
    /// A symbolic link to this target.
    Link(PathBuf),
}

/// A file or directory to fetch.
#[derive(Clone, Debug)]
pub struct Output {
    /// Its relative path on the worker.
    pub path: PathBuf,
    /// Where to put it here.
    pub destination: PathBuf,
}

pub(crate) struct Encoded {
    pub(crate) digest: api::Digest,
    pub(crate) blobs: Blobs,
    /// What the result will call each output.
    pub(crate) output_names: Vec<String>,
}

impl Action {
    pub(crate) fn encode(
        &self,
        platform: &BTreeMap<String, String>,
        capabilities: Capabilities,
    ) -> Result<Encoded, Error> {
        let output_names: Vec<String> = self
            .outputs
            .iter()
            .map(|output| self.name_of(output))
            .collect::<Result<_, _>>()?;
        let mut output_paths = output_names.clone();
        output_paths.sort();
        output_paths.dedup();

        let mut blobs = Blobs::default();
        let tree = tree::build(
            self.add_inputs(&mut blobs, capabilities)?,
            Spelling::Verbatim,
        )?;
        for directory in &tree.children {
            blobs.add_message(directory);
        }

        let properties = platform.clone().into_iter();
        let properties = properties.map(|(name, value)| api::Property { name, value });
        let platform = Some(api::Platform {
            properties: properties.collect(),
        });
        let variables = self.environment.clone().into_iter();
        // The protocol asks for the platform in both places.
        let command = api::Command {
            arguments: self.arguments.clone(),
            environment_variables: variables
                .map(|(name, value)| api::Property { name, value })
                .collect(),
            output_paths,
            working_directory: Spelling::Verbatim.write(place(&self.working_dir)?)?,
            platform: platform.clone(),
        };
        let action = api::Action {
            command_digest: Some(blobs.add_message(&command)),
            input_root_digest: Some(blobs.add_message(&tree.root.unwrap_or_default())),
            timeout: self.timeout.map(|timeout| api::Time {
                seconds: timeout.as_secs().try_into().unwrap_or(i64::MAX),
                nanos: timeout.subsec_nanos().cast_signed(),
            }),
            salt: self.salt.clone(),
            platform,
        };
        Ok(Encoded {
            digest: blobs.add_message(&action),
            blobs,
            output_names,
        })
    }

    fn name_of(&self, output: &Output) -> Result<String, Error> {
        match place(&output.path)?.strip_prefix(place(&self.working_dir)?) {
            Ok(name) if !name.as_os_str().is_empty() => Spelling::Verbatim.write(name),
            _ => Err(Error::Unsupported(format!(
                "its output {} is not below its working directory",
                output.path.display()
            ))),
        }
    }

    fn add_inputs(
        &self,
        blobs: &mut Blobs,
        capabilities: Capabilities,
    ) -> Result<Listing<BlobId>, Error> {
        let mut listing = vec![(place(&self.working_dir)?, Node::Dir)];
        for (path, input) in &self.inputs {
            let node = match input {
                Input::Dir => Node::Dir,
                Input::Bytes(bytes) => Node::File {
                    digest: blobs.add_bytes(bytes),
                    mode: 0o644,
                },
                Input::File(local) => {
                    let metadata = local.metadata().map_err(Error::io("read", local))?;
                    // Other bits differ between checkouts, and would keep them from sharing results.
                    let is_executable = tenon_os::mode::is_executable(&metadata);
                    let mode = tree::read_mode(is_executable, None);
                    Node::File {
                        digest: blobs.add_file(local)?,
                        mode,
                    }
                }
                Input::Link(target) if target.is_absolute() && !capabilities.absolute_links => {
                    let path = path.display();
                    return Err(Error::Unsupported(format!("{path} is an absolute link")));
                }
                Input::Link(target) => Node::Link {
                    target: target.clone(),
                },
            };
            listing.push((place(path)?, node));
        }
        Ok(listing)
    }
}

/// Where a relative path is within the input root.
fn place(path: &Path) -> Result<PathBuf, Error> {
    let mut placed = PathBuf::from(INPUT_DIR);
    for component in path.components() {
        let Component::Normal(name) = component else {
            return Err(Error::Unsupported(format!(
                "{} is outside the workspace",
                path.display()
            )));
        };
        placed.push(name);
    }
    Ok(placed)
}
