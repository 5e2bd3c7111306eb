//! Variants: the levels that they are made of, their callbacks, and matching across projects.

mod dsl;
mod matching;
mod realize;
mod variant;

pub(super) use dsl::{Dsl, is_level_key, level_fields};
pub(super) use variant::{Progress, Variant, VariantId};
