//! `kspine._native`: the public Rust library as Python objects, with every vertex as its id. The
//! Python files beside this one turn those into the interface that users see.

#![forbid(unsafe_code)]

mod background;
mod errors;
mod experiment;
mod search;
mod setup;
mod source;
mod strategy;
mod tree;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `kspine` command, and returns its exit status. `program` would start it again.
#[pyfunction]
fn main(py: Python<'_>, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| kspine::__main(program, arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::errors::respell;
    #[pymodule_export]
    use super::experiment::{Report, run, save_files, sweep};
    #[pymodule_export]
    use super::main;
    #[pymodule_export]
    use super::search::{Search, save_picture};
    #[pymodule_export]
    use super::setup::Setup;
    #[pymodule_export]
    use super::source::{
        column_of_lengths, columns_of_ends, from_edges, from_parents, open, parse_size, read_csr,
        read_edges,
    };
    #[pymodule_export]
    use super::strategy::{ask, guesses};
    #[pymodule_export]
    use super::tree::{Tree, unpack};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
