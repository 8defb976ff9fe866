//! The `[[plot]]` tables of a config.

use super::grid;
use super::values::{Checked, Value};
use crate::base::words::unknown;
use crate::report::{PlotRequest, RUN_COLUMNS};

pub fn read(table: Value<'_>) -> Checked<PlotRequest> {
    let mut plot = PlotRequest::of_mean("");
    for value in table.table()? {
        match value.key {
            "x" => {
                let keys = grid::keys();
                let known = RUN_COLUMNS[1..].iter().copied().chain(keys.iter().map(String::as_str));
                let (known, x) = (Vec::from_iter(known), value.text()?);
                if !known.contains(&x) {
                    return Err(value.problem(unknown("`x` of a plot", x, &known)));
                }
                plot.x = super::keys::singular(x).to_owned();
            }
            "y" => plot.y = value.parse()?,
            "distance" => plot.distances = value.list(Value::count)?,
            "log_x" => plot.log_x = Some(value.flag()?),
            "log_y" => plot.log_y = value.flag()?,
            key => {
                let known = ["x", "y", "distance", "log_x", "log_y"];
                return Err(value.problem(unknown("key of [[plot]]", key, &known)));
            }
        }
    }
    plot.fault().map_or(Ok(()), |fault| Err(table.problem(fault)))?;
    Ok(plot)
}
