//! Android resources: what a `res` folder declares, how folders overlay, and the `R` classes.

pub mod folder;
pub mod overlay;
pub mod r_class;
pub mod symbols;
pub mod values;
