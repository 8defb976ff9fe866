//! Recovers the keys of a table's partitions, such as `year=2020`, from the paths of its parts.
//! Each key is a column of the table, but Hive and Spark store it only in the names of the folders.

use std::sync::Arc;

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::bytes::{Text, is_json, is_partition};
use super::lines::Fields;
use super::options::ReadOptions;
use super::sheets::{TypedTable, Unstored, with_column};
use super::tables::{TableTop, named_ends, names_an_end, sample};
use crate::base::error::{Error, Result};

/// The key and the value of each partition that a part is in, the innermost first.
pub fn partition_keys(part: &str) -> Vec<(&str, &str)> {
    let folders = part.rsplit('/').skip(1).take_while(|folder| is_partition(folder));
    folders.filter_map(|folder| folder.split_once('=')).collect()
}

/// Adds a constant column to a part's table for each partition key that the table does not store.
pub fn with_keys(table: Arc<dyn TypedTable>, part: &str) -> Arc<dyn TypedTable> {
    let keys = partition_keys(part).into_iter().rev().filter(|_| table.has_names());
    keys.fold(Arc::clone(&table), |table, (key, value)| {
        let value = if value == "__HIVE_DEFAULT_PARTITION__" { "" } else { value };
        with_column(table, key, Unstored::Constant(percent_decode_str(value).collect()))
    })
}

/// The column names of a part that is text or JSON, or `None` if it has no header.
pub fn header_of(text: &Text<'_>, options: &ReadOptions) -> Option<Fields> {
    if is_json(text) {
        let first =
            serde_json::Deserializer::from_slice(&text.head).into_iter::<Value>().next()?.ok()?;
        let record = first.get(0).unwrap_or(&first).as_object()?;
        return Some(Fields::of_fields(record.keys().map(String::as_bytes)));
    }
    TableTop::new(text, &sample(text, options).ok()?, options).ok()?.header
}

/// Checks the partition keys of a part to which no columns can be added, such as a text file. A key
/// that is missing from `header` is an error if it seems to be an end of the edges. If it only
/// might be an end, a notice is returned.
pub fn check_keys(
    part: &str,
    header: Option<Fields>,
    name: &str,
    options: &ReadOptions,
) -> Result<Option<String>> {
    let header = header.unwrap_or_default();
    let mut keys: Vec<_> = partition_keys(part).into_iter().map(|(key, _)| key).collect();
    keys.retain(|key| !header.iter().any(|name| name.eq_ignore_ascii_case(key.as_bytes())));
    if keys.is_empty() || options.columns.is_some() || named_ends(&header, None).is_some() {
        return Ok(None);
    }
    let is_end = |key: &&&str| {
        let widened = Fields::of_fields(header.iter().chain([key.as_bytes()]));
        names_an_end(key) || named_ends(&widened, None).is_some()
    };
    let advice = "write it again, or name two other columns with `columns = …`";
    match keys.iter().find(is_end) {
        Some(key) => Err(Error::input(
            name,
            None,
            format!(
                "it is partitioned by {key:?}, which seems to be an end of the edges and is not in the parts; {advice}"
            ),
        )),
        None => Ok(Some(format!(
            "it is partitioned by {:?}, which is not in the parts; if that is an end of the edges, \
             write the table again, or as Parquet",
            keys[0]
        ))),
    }
}
