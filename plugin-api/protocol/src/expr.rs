//! Lazy values. A provider is an expression that the host evaluates and reads task edges from.

use serde::{Deserialize, Serialize};

use crate::{ArtifactKey, Selector, Value, is_default};

/// A closure that stays inside the plugin until [`Call::Release`](crate::Call::Release).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Callback(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ProjectRef(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct VariantRef {
    pub project: ProjectRef,
    pub index: u32,
}

/// A task by name, which need not have been registered yet.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TaskRef {
    pub project: ProjectRef,
    pub name: String,
}

/// A place where per-variant settings are written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Level {
    Defaults,
    BuildType(String),
    Flavor(String),
}

/// The address of a property, all of which the host stores.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slot {
    pub owner: Owner,
    /// Keys from the owner down, starting with the block's name unless a task is the owner.
    pub path: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Owner {
    Project(ProjectRef),
    Level(ProjectRef, Level),
    Variant(VariantRef),
    Task(TaskRef),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Expr {
    Missing,
    Const(Value),
    Slot(Slot),
    /// Called once, while tasks execute, unless a plugin reads it earlier.
    Compute(Callback),
    Map(Box<Expr>, Callback),
    FlatMap(Box<Expr>, Callback),
    /// A list of these values, missing if any of them is.
    Tuple(Vec<Expr>),
    /// These lists joined. A missing one is left out, and a single value counts as a list of one.
    Concat(Vec<Expr>),
    OrElse(Box<Expr>, Box<Expr>),
    /// The value, which is only valid once the task has run.
    BuiltBy(Box<Expr>, TaskRef),
    ProjectProperty(ProjectRef, String),
    Env(String),
    Artifact(VariantRef, ArtifactKey),
    /// An artifact of each variant of a project, as one list.
    EachVariant(ProjectRef, ArtifactKey),
    /// An artifact of each project in a scope, as one list.
    Collect(VariantRef, ArtifactKey, Scope),
    /// The projects in a scope, the asking one first, each with its declared dependencies.
    DependencyGraph(VariantRef, Scope),
    /// The paths of these projects. Since 1.1.
    MemberPaths(Box<Members>),
    /// An artifact of each of these projects' selected variants, as one list. Since 1.1.
    MemberArtifacts(Box<Members>, ArtifactKey),
    /// The value, with no warning about a block, bucket or artifact in it that no plugin has added.
    AllowAbsent(Box<Expr>),
    /// The first value as far as it can be told without the tasks that make the second, or without
    /// any task. Since 1.1.
    Unbuilt(Box<Expr>, Option<Box<Expr>>),
}

/// Which projects to look in, starting from one variant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Scope {
    /// Whether the asking project is included.
    pub own: bool,
    /// Buckets followed from the asking project.
    pub direct: Vec<String>,
    /// Buckets followed from every project reached.
    pub transitive: Vec<String>,
    /// Paths of projects that are reached without a declared dependency.
    pub projects: Vec<String>,
    /// The build type to take, whichever the asking variant has. Since 1.1.
    #[serde(skip_serializing_if = "is_default")]
    pub build_type: Option<String>,
    /// The flavors to take from the projects that have them. Since 1.1.
    #[serde(skip_serializing_if = "is_default")]
    pub flavors: Vec<String>,
}

/// Those projects of the asking one's workspace that meet every condition. Since 1.1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Members {
    pub asking: ProjectRef,
    pub conditions: Vec<MemberCondition>,
    /// Which of their variants are meant.
    pub variants: Selector,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MemberCondition {
    /// It has one of these paths.
    At(Vec<String>),
    /// It has one of these plugins.
    HasPlugin(Vec<String>),
    /// It is not the asking project.
    Other,
    /// It is the asking project, or that uses it, however indirectly.
    Dependency,
    /// It is the asking project, or uses that, however indirectly.
    Dependent,
}
