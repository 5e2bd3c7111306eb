//! The numbers that stand for projects and variants.

use tenon_plugin_protocol::{ProjectRef, VariantRef};

pub(in crate::model) fn project_ref(project: usize) -> ProjectRef {
    ProjectRef(project as u32)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::model) struct VariantId {
    pub project: usize,
    pub index: u32,
}

impl VariantId {
    pub fn to_ref(self) -> VariantRef {
        VariantRef {
            project: project_ref(self.project),
            index: self.index,
        }
    }
}
