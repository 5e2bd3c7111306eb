//! Resolves dependencies from Maven repositories by Gradle's or Maven's rules, and publishes to them.
//!
//! This crate knows nothing of Tenon's plugin API, prints nothing and starts no process. A
//! [`Client`] moves files; a [`Resolver`] turns a [`Request`] into a [`Graph`] and then into
//! [`Library`] files; a [`Publication`] goes the other way.
//!
//! Imports point one way: `model` ← `repository` ← `metadata` ← `graph`, `publish` and `pom`.

#![forbid(unsafe_code)]

mod catalog;
mod graph;
mod lock;
mod memo;
mod metadata;
mod model;
pub mod pom;
mod publish;
mod repository;
mod updates;

use tenon_transport::{checksum, files, xml};

pub use catalog::Catalog;
pub use graph::{
    Declared, Graph, Item, Library, Link, Managed, Management, MavenRequest, Member, Origin,
    Request, Resolver, Scope, Scoped, Vertex,
};
pub use lock::Lock;
pub use metadata::{Consumer, Environment, Machine, PomFacts, Usage, attribute};
pub use model::{
    ArtifactSpec, Coordinates, Dependency, Exclusion, ModuleId, Replacements, Role, Selector,
    Version, VersionConstraint,
};
pub use publish::{About, Accepted, Portal, Publication, PublishedVariant, Sign, Unmet};
pub use tenon_transport::{
    Client, Credentials, Error, Observations, Observer, Options, Proxies, Repository, Result,
};
pub use updates::{Update, updates};
