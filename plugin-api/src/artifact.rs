//! Artifacts: named files of a variant, through which plugins work together without knowing each
//! other's tasks.

use std::marker::PhantomData;
use std::path::PathBuf;

use anyhow::Result;
use tenon_plugin_protocol::{
    ArtifactEdit, ArtifactKey, ArtifactSpec, Expr, Operation, Request, VariantEdit, VariantRef,
};

use self::kind::{Count, Kind, Multiple, Reads, Single, Writes};
use crate::boundary::tell;
use crate::{IntoProvider, Property, Provider, Scope};

/// The shapes of artifacts, and which task fields fit them.
pub mod kind {
    use std::path::PathBuf;

    use tenon_plugin_protocol::ArtifactKind;

    use crate::{Data, role};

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
}

/// An artifact's name and shape. Plugins that spell out the same key share the artifact.
///
/// ```
/// # use tenon_plugin_api::prelude::*;
/// const BANNER: Artifact<RegularFile> = Artifact::new("banner");
/// const CLASSES: Artifact<Dir, Multiple> = Artifact::new("classes");
/// ```
///
/// An operation that does not fit the shape does not compile:
///
/// ```compile_fail,E0308
/// # use tenon_plugin_api::prelude::*;
/// # const BANNER: Artifact<RegularFile> = Artifact::new("banner");
/// fn wire(variant: &Variant, output: &OutputFile) -> Result<()> {
///     variant.artifacts().append(BANNER, output)
/// }
/// ```
#[derive(Debug)]
pub struct Artifact<K, N = Single> {
    name: &'static str,
    shape: PhantomData<fn() -> (K, N)>,
}

impl<K, N> Clone for Artifact<K, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K, N> Copy for Artifact<K, N> {}

impl<K: Kind, N: Count> Artifact<K, N> {
    /// The key of the artifact with this name.
    pub const fn new(name: &'static str) -> Self {
        Artifact {
            name,
            shape: PhantomData,
        }
    }

    /// Its name.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// A definition for [`Project::add_artifact`](crate::Project::add_artifact) that allows every
    /// operation.
    pub fn define(self, doc: impl Into<String>) -> ArtifactDefinition {
        let allows = vec![Operation::Transform, Operation::Append, Operation::Create];
        ArtifactDefinition(ArtifactSpec {
            key: self.key(),
            doc: doc.into(),
            allows,
            file_name: None,
        })
    }

    pub(crate) fn key(self) -> ArtifactKey {
        ArtifactKey {
            name: self.name.to_owned(),
            kind: K::KIND,
            multiple: N::MULTIPLE,
        }
    }
}

/// What the plugin that owns an artifact says about it.
#[derive(Clone, Debug)]
#[must_use]
pub struct ArtifactDefinition(pub(crate) ArtifactSpec);

impl ArtifactDefinition {
    /// Allows other plugins and project files only these operations. Anyone may get it.
    pub fn allow_only(mut self, operations: impl IntoIterator<Item = Operation>) -> Self {
        self.0.allows = operations.into_iter().collect();
        self
    }

    /// Names the file that each producer writes, such as `MANIFEST.MF`.
    pub fn file_name(mut self, name: impl Into<String>) -> Self {
        self.0.file_name = Some(name.into());
        self
    }
}

/// The artifacts of one variant. The host picks the paths of the task fields given here.
#[derive(Clone, Copy, Debug)]
pub struct Artifacts(pub(crate) VariantRef);

impl Artifacts {
    /// The final value, after every operation, also those that are registered later.
    pub fn get<K: Kind>(self, artifact: Artifact<K, Single>) -> Provider<PathBuf> {
        Provider::new(Expr::Artifact(self.0, artifact.key()))
    }

    /// The final list, after every operation, also those that are registered later.
    pub fn get_all<K: Kind>(self, artifact: Artifact<K, Multiple>) -> Provider<Vec<PathBuf>> {
        Provider::new(Expr::Artifact(self.0, artifact.key()))
    }

    /// The final values in the matching variant of each project in `scope`, consumers before what
    /// they depend on. A project that lacks the artifact adds nothing.
    pub fn collect<K: Kind, N: Count>(
        self,
        artifact: Artifact<K, N>,
        scope: Scope,
    ) -> Provider<Vec<PathBuf>> {
        Provider::new(Expr::Collect(self.0, artifact.key(), scope.0))
    }

    /// Passes the artifact through a task, after the transforms registered so far. A list comes out
    /// as one element.
    pub fn transform<K: Kind, N: Count, T>(
        self,
        artifact: Artifact<K, N>,
        input: &Property<T, impl Reads<K, N>>,
        output: &Property<PathBuf, impl Writes<K>>,
    ) -> Result<()> {
        self.edit(
            artifact,
            ArtifactEdit::Transform {
                input: input.address()?,
                output: output.address()?,
            },
        )
    }

    /// Adds a task's output to the list, where every transform sees it.
    pub fn append<K: Kind>(
        self,
        artifact: Artifact<K, Multiple>,
        output: &Property<PathBuf, impl Writes<K>>,
    ) -> Result<()> {
        self.edit(
            artifact,
            ArtifactEdit::Append {
                output: output.address()?,
            },
        )
    }

    /// Adds paths that exist already, or that a task writes to a place of its own choosing.
    pub fn append_paths<K: Kind>(
        self,
        artifact: Artifact<K, Multiple>,
        paths: impl IntoProvider<Vec<PathBuf>>,
    ) -> Result<()> {
        self.edit(
            artifact,
            ArtifactEdit::AppendValue {
                value: paths.into_provider().lazy.expr,
            },
        )
    }

    /// Makes a task the producer. This drops the transforms registered so far, with a warning.
    pub fn create<K: Kind, N: Count>(
        self,
        artifact: Artifact<K, N>,
        output: &Property<PathBuf, impl Writes<K>>,
    ) -> Result<()> {
        self.edit(
            artifact,
            ArtifactEdit::Create {
                output: output.address()?,
            },
        )
    }

    /// Gives a task the final value, and runs it in every build that produces that value.
    pub fn listen<K: Kind, N: Count, T>(
        self,
        artifact: Artifact<K, N>,
        input: &Property<T, impl Reads<K, N>>,
    ) -> Result<()> {
        self.edit(
            artifact,
            ArtifactEdit::Listen {
                input: input.address()?,
            },
        )
    }

    /// For the artifact's owner: the starting value, which comes before every operation whatever the
    /// order of the plugins.
    pub fn provide<K: Kind, N: Count>(
        self,
        artifact: Artifact<K, N>,
        value: impl IntoProvider<N::Value>,
    ) -> Result<()> {
        self.edit(
            artifact,
            ArtifactEdit::Provide {
                value: value.into_provider().lazy.expr,
            },
        )
    }

    /// As [`provide`](Self::provide), from a task's output. If the field is unset, the host picks its
    /// path. A list may have several such producers.
    pub fn provide_from<K: Kind, N: Count>(
        self,
        artifact: Artifact<K, N>,
        output: &Property<PathBuf, impl Writes<K>>,
    ) -> Result<()> {
        self.edit(
            artifact,
            ArtifactEdit::Provide {
                value: Expr::Slot(output.address()?),
            },
        )
    }

    /// For the artifact's owner: where the last producer writes, such as `build/libs/app.jar`.
    pub fn locate<K: Kind>(
        self,
        artifact: Artifact<K, Single>,
        path: impl IntoProvider<PathBuf>,
    ) -> Result<()> {
        self.edit(
            artifact,
            ArtifactEdit::Locate {
                path: path.into_provider().lazy.expr,
            },
        )
    }

    fn edit<K: Kind, N: Count>(self, artifact: Artifact<K, N>, edit: ArtifactEdit) -> Result<()> {
        tell(Request::ConfigureVariant {
            variant: self.0,
            edit: VariantEdit::Artifact(artifact.key(), edit),
        })
    }
}
