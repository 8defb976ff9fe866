//! Reads tables, whose files do not declare their layout. The delimiter, the header and the columns
//! are inferred from a sample of rows. This serves edge tables, and tables of pairs, priors and
//! names.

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
mod plan;
mod roots;
mod row_shapes;
mod sections;
mod side;
mod side_columns;
mod sizes;
mod titles;
mod top;
mod value_checks;
mod widths;

pub use dialect::{Sample, is_dump, separated_by};
pub use edges::{read_edges, read_table};
pub use first_row::FirstRow;
pub use header::{chosen, lacks_children, named_ends, names_an_end, usual_ends};
pub use plan::sample;
pub use roots::missing_mark_notice;
pub use side::{OpenPipe, SideTable, TableFile};
pub use side_columns::Role;
pub use top::TableTop;
pub use value_checks::are_levels;
