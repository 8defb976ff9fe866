//! A tree with all its tables, and the folder that keeps them: building, opening and verifying.

mod builder;
mod dropped;
mod folder;
mod info;
mod memory;
mod names;
mod span;
mod spanning;
mod traverse;
mod tree;
mod view;

pub use builder::{Builder, DEFAULT_MEMORY, parse_size};
pub use folder::fingerprint;
pub use info::Info;
pub use names::Names;
pub use span::no_root;
pub use spanning::{Method, Spanning};
pub use tree::{Tables, Tree};
pub use view::{Spine, View};
