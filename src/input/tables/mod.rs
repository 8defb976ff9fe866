//! Tables, which do not say how they are laid out: of edges, and of pairs, priors and names.

mod by_names;
mod by_values;
mod column;
mod comments;
mod dialect;
mod edges;
mod ends;
mod evidence;
mod first_row;
mod header;
mod id_types;
mod link;
mod lookalikes;
mod misfits;
mod plan;
mod roots;
mod sections;
mod side;
mod side_columns;
mod sizes;
mod titles;
mod top;
mod widths;

pub use dialect::{Sample, is_dump, separated_by};
pub use edges::{read_edges, read_table};
pub use first_row::FirstRow;
pub use header::{chosen, lacks_children, named_ends, names_an_end, usual_ends};
pub use misfits::are_levels;
pub use plan::sample;
pub use roots::stray_mark;
pub use side::{SideTable, TableFile};
pub use side_columns::Role;
pub use top::Top;
