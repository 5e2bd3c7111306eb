//! What a plugin asks of the host, and the host's replies.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::{
    ArtifactKey, ArtifactSpec, BuildInfo, Callback, Exit, Expr, Failure, InputEntry, Level,
    Members, OsText, Process, ProjectInfo, ProjectRef, Slot, TaskRef, TypeKey, Value, VariantRef,
    is_default,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Request {
    Evaluate {
        expr: Expr,
    },
    Assign {
        slot: Slot,
        how: Assignment,
        value: Expr,
    },
    /// The names in a container.
    Elements {
        slot: Slot,
    },
    AddElement {
        slot: Slot,
        name: String,
    },
    Build,
    Project {
        project: ProjectRef,
    },
    /// The projects of this workspace, or those of the workspaces that it includes.
    Projects {
        included: bool,
    },
    Configure {
        project: ProjectRef,
        edit: ProjectEdit,
    },
    HasPlugin {
        project: ProjectRef,
        id: String,
    },
    Dependencies {
        project: ProjectRef,
    },
    Levels {
        project: ProjectRef,
    },
    ConfigureVariant {
        variant: VariantRef,
        edit: VariantEdit,
    },
    RegisterTask(NewTask),
    ConfigureTask {
        task: TaskRef,
        edits: Vec<TaskEdit>,
    },
    Log {
        level: LogLevel,
        target: String,
        message: String,
    },
    Print {
        text: String,
    },
    Warn {
        message: String,
        location: Option<SourceLocation>,
    },
    /// Keeps this text out of everything that the host prints or stores.
    Conceal {
        secret: String,
    },
    /// A request that only a running task may make.
    Task(TaskRequest),
    /// Names the paths that the plugin reads outside its actions. Without a list, what it learns
    /// there can change while no file does.
    Observe {
        paths: Option<Vec<OsText>>,
    },
    /// Asks about the machine, so that the host can tell when the answer changes.
    Read(Read),
    /// A project's variants that are on. Since 1.1.
    Variants {
        project: ProjectRef,
    },
    /// Has later builds run Tenon with these words when what this one read has changed. No words
    /// end that. Since 1.1.
    Refresh {
        words: Vec<String>,
    },
}

/// Paths are absolute. Where there is no such path or program, the reply is an absent `Value`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Read {
    /// The reply is `Bytes`.
    File(OsText),
    /// The reply is a sorted list of paths, which is empty if the folder is missing.
    Folder(OsText),
    /// The reply says whether it is a folder.
    Kind(OsText),
    /// The reply is `Exit`, with both streams.
    Process(Box<Process>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Reply {
    Done,
    Value(Option<Value>),
    Build(BuildInfo),
    Project(ProjectInfo),
    Projects(Vec<ProjectRef>),
    Levels(Vec<LevelInfo>),
    Exit(Exit),
    /// Absent when changes were asked for and the task has to do all of its work.
    Files(Option<Vec<InputEntry>>),
    Failed(Failure),
    Bytes(#[serde(with = "serde_bytes")] Vec<u8>),
    Variants(Vec<crate::VariantInfo>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Assignment {
    Set,
    Convention,
    /// Extends a list, or adds entries to a map.
    Add,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ProjectEdit {
    ApplyPlugin {
        id: String,
    },
    AddExtension {
        name: String,
        ty: TypeKey,
    },
    AddVariantBlock {
        name: String,
        ty: TypeKey,
    },
    AddTaskType {
        name: String,
        ty: TypeKey,
    },
    AddArtifact(ArtifactSpec),
    AddBucket {
        name: String,
        doc: String,
    },
    AddDependency {
        key: String,
        notation: Value,
    },
    /// `index` counts in the list that `Request::Dependencies` returns.
    ReplaceDependency {
        index: u32,
        notation: Value,
    },
    /// Gives the project `debug` and `release`, even without a `[variants]` block.
    EnableVariants,
    AddDimension {
        name: String,
    },
    AddBuildType {
        name: String,
        init_with: Option<String>,
    },
    AddFlavor {
        name: String,
        dimension: String,
    },
    On {
        hook: Hook,
        callback: Callback,
    },
    /// Once the build is planned, warns of the `files` in `folder` that are no input of any task.
    ExpectReaders {
        folder: OsText,
        files: Vec<OsText>,
        advice: String,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Hook {
    PluginApplied {
        id: String,
    },
    AfterEvaluate,
    FinalizeDsl,
    BeforeVariants(Selector),
    OnVariants(Selector),
    /// Each task that the build needs, of one type if given, whose name matches a glob.
    EachTask {
        ty: Option<TypeKey>,
        pattern: String,
    },
    /// Each task that the build needs, of the type that has this name. Since 1.1.
    EachTaskOfType {
        name: String,
    },
    SettingsEvaluated,
    BeforeProject,
    AfterProject,
    GraphReady,
    BeforeTask,
    AfterTask,
    BuildFinished,
    /// The project has the plugins that its files list. Since 1.1.
    AfterPlugins,
}

/// Picks the variants that meet every condition given.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Selector {
    /// A glob.
    pub name: Option<String>,
    pub build_type: Option<String>,
    pub flavors: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LevelInfo {
    pub level: Level,
    #[serde(default)]
    pub dimension: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum VariantEdit {
    Enabled(bool),
    Tests(bool),
    Artifact(ArtifactKey, ArtifactEdit),
    /// Calls back with each of the variant's tasks of the type that has this name, once all are
    /// registered. Since 1.1.
    EachTaskOfType(String, Callback),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ArtifactEdit {
    /// The owner's starting value, which precedes every operation whenever it is given.
    Provide {
        value: Expr,
    },
    /// Where the last producer writes.
    Locate {
        path: Expr,
    },
    Create {
        output: Slot,
    },
    Append {
        output: Slot,
    },
    /// Appends paths that exist already, or that a task writes to a place of its own.
    AppendValue {
        value: Expr,
    },
    Transform {
        input: Slot,
        output: Slot,
    },
    /// The task that owns `input` gets the artifact, and runs whenever it is produced.
    Listen {
        input: Slot,
    },
    /// A transform after which the list is `value`. Since API 1.1.
    TransformEach {
        input: Slot,
        output: Slot,
        value: Box<Expr>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NewTask {
    pub task: TaskRef,
    /// A task without a type only groups its dependencies, and may be registered more than once.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ty: Option<TypeKey>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub params: Vec<(String, Expr)>,
    /// In place of `ty`, the name under which any plugin has added the type. Since 1.1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub type_name: Option<String>,
    /// Gives the parameters, if the task turns out to be needed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub lazy_params: Option<Callback>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TaskEdit {
    Group(String),
    Description(String),
    Enabled(bool),
    Cache(bool),
    TimeoutMillis(u64),
    Edge(EdgeKind, TaskTarget),
    OnlyIf(Expr),
    /// More files for the fingerprint.
    Input(Expr),
    /// One more field, beside those of the task's type. Since 1.1.
    AddField(Box<crate::Field>),
    DoFirst(Callback, Expr),
    DoLast(Callback, Expr),
    UpToDateWhen(Callback, Expr),
    /// Calls back with the task when the build needs it.
    Configure(Callback),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum EdgeKind {
    DependsOn,
    MustRunAfter,
    ShouldRunAfter,
    FinalizedBy,
    /// The other task runs first, and may fail. Since 1.1.
    Attempts,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TaskTarget {
    Task(TaskRef),
    /// A name, path or glob, as a project file writes it.
    Named(String),
    /// The tasks that produce a value.
    Producers(Expr),
    /// The task of this name in each of these projects that has it. Since 1.1.
    InMembers(Box<Members>, String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TaskRequest {
    Run(Process),
    Progress {
        message: String,
    },
    ScratchDir,
    Files {
        field: String,
    },
    Changes {
        field: String,
        /// Inputs that the action reads whole in each run, so that their changes need no full run.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        rereads: Vec<String>,
    },
    /// Files that the action read, beyond its declared inputs. They need not exist.
    Discover {
        paths: Vec<crate::OsText>,
    },
    Delete {
        #[serde(with = "crate::os")]
        path: PathBuf,
    },
    IsCancelled,
    /// Takes a job slot if one is free.
    TryAcquireJob,
    ReleaseJob,
    Diagnose(Diagnostic),
    /// Says what the action does, and why. Since 1.1.
    Explain {
        text: String,
    },
    /// Gives the reply's bytes, or no value if the call has to be made as a process. Since 1.1.
    CallWorker(crate::WorkerCall),
    /// Gives the number of workers that were running. Since 1.1.
    StopWorkers,
    /// Since 1.1.
    IsRerun,
    Store(crate::StoreRequest),
    /// The action has just made this file among its outputs. Since 1.1.
    Created {
        #[serde(with = "crate::os")]
        path: PathBuf,
    },
    /// Masks the secrets in this file or folder among the outputs. Since 1.1.
    MaskSecrets {
        #[serde(with = "crate::os")]
        path: PathBuf,
    },
}

/// What a compiler or a checker found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub location: Option<SourceLocation>,
    /// Lines to show below the message.
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum LogLevel {
    Error,
    Warn,
    Info,
    Debug,
    Trace,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SourceLocation {
    #[serde(with = "crate::os")]
    pub file: PathBuf,
    #[serde(default)]
    pub line: Option<u32>,
    #[serde(default)]
    pub column: Option<u32>,
}
