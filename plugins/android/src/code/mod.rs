//! What D8 and R8 are given: classes in units, and rules.

pub mod rules;
pub mod unit;
