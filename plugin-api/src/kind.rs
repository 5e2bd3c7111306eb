//! The shapes of artifacts, and which task fields fit them.

use std::path::PathBuf;

use tenon_plugin_protocol::ArtifactKind;

use crate::data::Data;
use crate::property::role;

/// [`RegularFile`], [`Dir`] or [`FileOrDir`].
pub trait Kind {
    #[doc(hidden)]
    const KIND: ArtifactKind;
}

/// [`Single`] or [`Multiple`].
pub trait Count {
    /// A path, or a list of them.
    type Value: Data;
    #[doc(hidden)]
    const MULTIPLE: bool;
}

/// Each element is a file.
#[derive(Debug)]
pub enum RegularFile {}
/// Each element is a folder.
#[derive(Debug)]
pub enum Dir {}
/// Files and folders are mixed, as on a class path.
#[derive(Debug)]
pub enum FileOrDir {}
/// There is one element.
#[derive(Debug)]
pub enum Single {}
/// There is a list of elements.
#[derive(Debug)]
pub enum Multiple {}

impl Kind for RegularFile {
    const KIND: ArtifactKind = ArtifactKind::File;
}

impl Kind for Dir {
    const KIND: ArtifactKind = ArtifactKind::Dir;
}

impl Kind for FileOrDir {
    const KIND: ArtifactKind = ArtifactKind::Any;
}

impl Count for Single {
    type Value = PathBuf;
    const MULTIPLE: bool = false;
}

impl Count for Multiple {
    type Value = Vec<PathBuf>;
    const MULTIPLE: bool = true;
}

/// The role of a field that can take such an artifact.
#[diagnostic::on_unimplemented(
    message = "this field cannot read an artifact of kind `{K}` and count `{N}`",
    note = "`InputFiles` takes any artifact; `InputFile` and `InputDir` take a single file or folder"
)]
pub trait Reads<K, N> {}
impl Reads<RegularFile, Single> for role::ReadsFile {}
impl Reads<Dir, Single> for role::ReadsDir {}
impl<K, N> Reads<K, N> for role::ReadsFiles {}

/// The role of a field that can make an element of such an artifact.
#[diagnostic::on_unimplemented(
    message = "this field cannot write an artifact of kind `{K}`",
    note = "use `OutputFile` for a file and `OutputDir` for a folder"
)]
pub trait Writes<K> {}
impl Writes<RegularFile> for role::WritesFile {}
impl Writes<FileOrDir> for role::WritesFile {}
impl Writes<Dir> for role::WritesDir {}
impl Writes<FileOrDir> for role::WritesDir {}
