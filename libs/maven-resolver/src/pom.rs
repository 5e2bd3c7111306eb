//! POMs as they are written, for those who need more of them than their dependencies.

use std::path::Path;
use std::sync::Arc;

use crate::files::read_document;
use crate::metadata::Loader;
use crate::metadata::effective_pom::{self, EffectivePom};
pub use crate::xml::Element;
use crate::{Client, Repository, Result};

/// Reads the POM in a file. `place` names it in errors.
pub fn read(file: &Path, place: &str) -> Result<Arc<Element>> {
    effective_pom::parse(&read_document(file)?, place)
}

/// Reads another of Maven's XML files, such as `settings.xml`.
pub fn read_any(file: &Path, place: &str) -> Result<Element> {
    Element::parse(&read_document(file)?, place)
}

/// The POM of a published module and then its ancestors, from the first repository that has each.
/// The version may be a range.
pub fn lineage<'a>(
    client: &'a Client<'a>,
    repositories: Vec<Repository>,
    [group, name, version]: [&str; 3],
) -> Result<Vec<Arc<Element>>> {
    let reference = Element::new("parent")
        .with("groupId", group)
        .with("artifactId", name)
        .with("version", version);
    let reference = EffectivePom::new(Vec::new()).read_dependency(&reference);
    Loader::new(client, repositories).lineage(&reference)
}
