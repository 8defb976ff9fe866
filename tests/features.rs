//! A file that needs a feature is read if the feature is on, and is otherwise refused with its name.

use kspine::{Builder, Result, Tree};

/// The line `1 2`, compressed with gzip.
const GZIP: &[u8] =
    b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x02\x03\x33\x54\x30\xe2\x02\x00\x57\xbb\x3b\x5c\x04\x00\x00\x00";

#[track_caller]
fn assert_needs(read: Result<Tree>, feature: &str, is_on: bool) {
    match read {
        Ok(_) => assert!(is_on),
        Err(error) => {
            assert!(!is_on && error.to_string().contains(&format!("`{feature}`")), "{error}")
        }
    }
}

#[test]
fn a_file_is_read_or_the_missing_feature_is_named() {
    let open = |file| Tree::open(format!("{}/tests/silent/{file}", env!("CARGO_MANIFEST_DIR")));
    let has_archives = cfg!(feature = "archives");
    assert_needs(Builder::new().read_from(GZIP, "edges"), "archives", has_archives);
    assert_needs(open("repeated-entries.npz"), "archives", has_archives);
    assert_needs(open("unnamed-index.parquet"), "parquet", cfg!(feature = "parquet"));
    // A workbook is a zip, so it is not even recognised without `archives`.
    let feature = if has_archives { "xlsx" } else { "archives" };
    assert_needs(open("merged-cells.xlsx"), feature, cfg!(feature = "xlsx"));
}
