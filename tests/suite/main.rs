//! kspine from the outside: its command and its public interface. One binary, so that it links
//! once.

mod beyond_memory;
mod commands;
mod containers;
mod determinism;
mod expected;
mod faults;
#[cfg(target_os = "linux")]
mod file_systems;
mod formats;
mod generators;
mod guide;
mod interactive;
mod layering;
mod model;
mod oracle;
mod pathwidth;
mod published;
mod random_tables;
mod real_data;
mod refusals;
mod report;
mod samples;
mod sampling;
mod scripts;
mod side_tables;
mod small_losses;
mod sorting;
mod stores;
mod strategies;
mod support;
mod sweep;
mod tables;
mod weighted;
