//! From a source to a tree with all its tables.

pub mod builder;
pub mod decompose;
pub mod in_memory;
pub mod traverse;
pub mod verify;
