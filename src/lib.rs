//! Search trees with predictions.
//!
//! A target is hidden in a tree. A query at a vertex tells which neighbour lies toward it, and a
//! prediction says roughly where it is. kspine finds the target in few queries, and measures how
//! many each [`Strategy`] takes. It implements Dinitz and Dong's k-spine search (*Tree Search With
//! Predictions*), and a weighted search that usually needs fewer queries still.
//!
//! # Searching with your own oracle
//!
//! ```
#![doc = include_str!("../examples/own_oracle.rs")]
//! ```
//!
//! # The parts
//!
//! | To | Use |
//! |---|---|
//! | Get a tree | [`Tree::from_edges`], [`Tree::from_parents`], [`Tree::open`], [`Builder`] |
//! | Search it, a query at a time | [`Search`], with a [`Strategy`] or a [`Profile`] |
//! | Allow for yes/no questions, wrong answers, skips, costs and past searches | [`Setup`] |
//! | Search a history with merges | [`Setup::question`] |
//! | Search a graph with cycles | [`Spanning::None`], [`Builder::lengths`] |
//! | Keep a journal, or ask a command | [`Session`], [`OracleCommand`], [`Names`] |
//! | Draw a search | [`Picture`] |
//! | Count queries over many pairs | [`Experiment`], and its [`Row`]s or its [`Report`] |
//! | Score a strategy of your own | [`CustomStrategy`], with a [`View`] and an [`Oracle`] |
//! | Run a config file | [`Sweep`] |
//!
//! The library neither prints nor exits: it returns an [`Error`], and reports to a [`Progress`].
//!
//! # Features
//!
//! All the features are on by default. A program that only builds trees, searches them and counts
//! queries can give `default-features = false`, and then builds less than half of the packages. A
//! file that needs a missing feature is refused, with the feature's name.
//!
//! | Feature | What it adds |
//! |---|---|
//! | `archives` | Files in gzip, bzip2, xz, zstd, zip and tar, and SciPy's `.npz` |
//! | `parquet` | Parquet files |
//! | `xlsx` | Excel workbooks. It turns on `archives` |
//! | `report` | [`Report`], [`Sweep`] and [`Picture`] |
//! | `cli` | The `kspine` command. It turns on `report` and `archives` |
//!
//! # If your program uses rkyv
//!
//! kspine turns on rkyv's feature `pointer_width_64`, since a store's tables may be larger than
//! 2 GiB. Cargo joins the features of a dependency, so your own rkyv 0.8 archives then get 64-bit
//! pointers too, and those written without the feature can no longer be read. The features
//! `pointer_width_16` and `pointer_width_32` cannot be used beside kspine.
//!
//! # The panic hook
//!
//! The crates that read Parquet and workbooks may panic on a damaged file, which kspine returns as an
//! [`Error`]. So that such a panic is not printed as well, kspine installs a panic hook for the whole
//! process when it first reads one of those formats. The hook passes every other panic on to the one
//! that was installed before it. You may replace it at any time, and the errors stay the same.
//!
//! # Stores are mapped
//!
//! A [`Tree`] reads its store in place. kspine never changes a finished store, but if another
//! program shortens one of its files while it is open, the process gets the signal `SIGBUS`.

#![deny(missing_docs, unsafe_code)]
// The modules that are always built also have items for those that a feature adds.
#![cfg_attr(
    not(all(feature = "cli", feature = "parquet", feature = "xlsx")),
    allow(dead_code, unused_imports, unused_variables, rustdoc::broken_intra_doc_links)
)]

// In the order of the pipeline. A module uses only those above it, which a test checks.
mod base;

mod disk;

mod input;

mod output;

mod graph;

mod tree;

mod spine;

mod store;

mod search;

mod session;

mod eval;

#[cfg(feature = "cli")]
mod bisect;

#[cfg(feature = "report")]
mod generate;

#[cfg(feature = "report")]
mod report;

#[cfg(feature = "report")]
mod picture;

#[cfg(feature = "report")]
mod sweep;

mod for_python;

#[cfg(feature = "cli")]
mod cli;

pub use base::error::{Error, Result};
pub use base::mention::{Mention, SettingValue};
pub use base::progress::{Progress, Stage};
/// The entry point of the `kspine` command, and no part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as __main;
pub use eval::{Experiment, Row, Samples, Table};
#[cfg(feature = "report")]
#[doc(hidden)]
pub use for_python::save_files as __save_files;
#[doc(hidden)]
pub use for_python::{
    column_of_lengths as __column_of_lengths, columns_of_ends as __columns_of_ends,
};
pub use graph::Vertices;
pub use input::{Format, ReadOptions};
#[cfg(feature = "report")]
pub use picture::Picture;
#[cfg(feature = "report")]
pub use report::Report;
pub use search::{
    Answer, CustomStrategy, ErrorRate, Oracle, Profile, Question, Search, Setup, Stop, Strategy,
    TunedStrategy,
};
pub use session::{OracleCommand, Session};
pub use store::{Builder, Info, Names, Spanning, Spine, Tree, View, parse_size};
#[cfg(feature = "report")]
pub use sweep::Sweep;
