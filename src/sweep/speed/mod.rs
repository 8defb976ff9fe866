//! What a sweep does for `[throughput]`: it times builds and searches, and compares speeds.
//!
//! `timing` is the place to start. It has each dataset timed in three ways:
//!
//! - `rates` records absolute speeds, which a later sweep can use as its baseline.
//! - `settings` compares kinds of tree, strategies and caches, within this process.
//! - `programs` compares this kspine with rivals and commands, each as a process of its own.
//!
//! Both kinds of comparison take their turns in `rounds`, and get their intervals from `ratio`.
//! Nothing is saved for a later sweep, since a timing holds only for one binary on one machine.

mod arguments;
mod guard;
mod job;
mod programs;
mod rates;
mod ratio;
mod rounds;
mod settings;
mod subject;
mod timing;
