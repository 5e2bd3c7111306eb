//! Variants: the levels that they are made of, their callbacks, and matching across projects.

mod block;
mod compute;
mod matching;
mod realize;
