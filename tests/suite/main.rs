//! kspine from the outside: its command and its public interface. One binary, so that it links once.

mod commands;
mod containers;
mod determinism;
mod expected;
mod faults;
mod formats;
mod generators;
mod guide;
mod interactive;
mod model;
mod oracle;
mod pathwidth;
mod real_data;
mod refusals;
mod report;
mod samples;
mod sampling;
mod scripts;
mod sorting;
mod stores;
mod strategies;
mod support;
mod sweep;
mod tables;
mod weighted;
