//! A tree with all its tables, and the folder that keeps them: building, opening and verifying.

mod build;
mod dropped_edges;
mod folder;
mod info;
mod names;
mod packing;
mod roots;
mod tree;
mod tree_kinds;
mod view;
mod whole_graph;

pub use build::builder::{Builder, DEFAULT_MEMORY, parse_size};
pub use folder::{fingerprint, is_store, only_store};
pub use info::Info;
pub use names::Names;
pub use roots::no_root;
pub use tree::{Tables, Tree};
pub use tree_kinds::{Method, Spanning};
pub use view::{Spine, View};
