//! Parquet, NumPy's and SciPy's files, and workbooks.
//!
//! The samples were written by PyArrow, Polars, DuckDB, NumPy, SciPy and openpyxl. Each file of
//! `tests/kites` holds the edges and the lengths of `KITE`.

use kspine::{Builder, ReadOptions};

use crate::model::Random;
use crate::support::{Dir, assert_holds, project, size};

pub const KITE: &str = "from,to,length\n0,1,1.5\n1,2,2\n2,3,1\n3,0,7\n3,4,1\n4,5,3\n";

/// The hash of the graph in some bytes, or the error.
pub fn hash(bytes: &[u8], lengths: bool) -> Result<String, String> {
    let mut options = ReadOptions::default();
    options.lengths = lengths;
    let tree = Builder::new().options(options).threads(1).read_from(bytes, "file");
    tree.map(|tree| tree.info().graph_hash.clone()).map_err(|error| error.to_string())
}

fn kites() -> Vec<(String, Vec<u8>)> {
    let paths = project("tests/kites").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let kites: Vec<_> =
        paths.map(|path| (path.display().to_string(), std::fs::read(path).unwrap())).collect();
    assert_eq!(kites.len(), 17);
    kites
}

fn with_samples() -> Dir {
    let dir = Dir::new();
    dir.write("kite.csv", KITE).ok("cp $PROJECT/tests/kites/* $PROJECT/tests/typed/* .");
    dir
}

#[test]
fn every_writer_gives_the_graph_and_the_lengths_of_the_text() {
    for lengths in [false, true] {
        let expected = hash(KITE.as_bytes(), lengths).unwrap();
        for (name, bytes) in kites() {
            assert_eq!(hash(&bytes, lengths), Ok(expected.clone()), "{name}");
        }
    }
}

#[test]
fn ids_keep_their_values() {
    let dir = with_samples();
    for (file, tree) in [
        ("parents.parquet --root 7", "7,\n9,7\n9223372036854775813,9\n8,7\n"),
        ("names.npy --root Köln", "Köln,\nBonn,Köln\nTrier,Bonn\nMetz,Trier\n"),
        ("negative.npy --root -2", "-2,\n-3,-2\n4,-3\n5,4\n"),
        ("wide.npz --root 2", "2,\n0,2\n4,0\n1,4\n"),
        ("arrays.npz --root 0", "0,\n1,0\n2,1\n3,2\n"),
        ("book.xlsx --graph Spare --root '#1'", "#1,\n\"Köln, Süd\",#1\n"),
    ] {
        let found = dir.ok(&format!("kspine export tree {file}")).replace("\"#1\"", "#1");
        assert_eq!(found, format!("vertex,parent\n{tree}"));
    }
    assert_eq!(dir.ok_json("kspine info --json parents.parquet")["file_root"], "7");
    assert_eq!(dir.ok_json("kspine info --json wide.npz")["vertices"], 5);
    assert_eq!(dir.ok_json("kspine info --json null-end.parquet --none ''")["edges"], 2);
    assert_eq!(dir.ok_json("kspine info --json snappy.parquet --bipartite")["vertices"], 11);
    assert_holds(&dir.both("kspine info book.xlsx").1, &["2 sheets (\"Pipes\", \"Spare\")"]);
}

#[test]
fn what_cannot_be_read_is_named() {
    let dir = with_samples();
    for (arguments, parts) in [
        ("null-end.parquet", &["row 2", "--none ''"][..]),
        ("rounded.parquet", &["too large to be exact"]),
        ("brotli.parquet", &["Brotli"]),
        ("among-others.parquet --columns from,to", &["\"from\"", "neither numbers nor text"]),
        ("snappy.parquet --columns src,nowhere", &["src, dst, length"]),
        ("snappy.parquet --columns 1,9", &["no column 9"]),
        ("snappy.parquet --format mtx", &["it is Parquet"]),
        ("snappy.parquet --graph 2", &["--graph 2"]),
        ("kite.csv --format parquet", &["it is not Parquet"]),
        ("dense.npy", &["(4, 4)", "argwhere"]),
        ("book.xlsx --columns 1,2", &["two ids", "the first of 2 sheets"]),
        ("book.xlsx --graph Empty", &["\"Pipes\", \"Spare\""]),
        ("csr.npz --bipartite", &["no table"]),
    ] {
        dir.fails(&format!("kspine info {arguments}"), parts);
    }
}

#[test]
fn side_tables_may_be_typed_too() {
    let dir = with_samples();
    let results = |pairs: &str| {
        dir.ok(&format!("kspine run -q kite.csv --pairs {pairs} --out o >&2; cat o/results.csv"))
    };
    dir.write("pairs.csv", "0,2\n5,1\n");
    assert_eq!(results("pairs.parquet"), results("pairs.csv"));
    assert_eq!(results("pairs.xlsx"), results("pairs.csv"));
    assert_eq!(results("nameless.parquet"), results("pairs.csv"));
}

#[test]
fn a_cut_file_is_refused_and_a_damaged_one_never_panics() {
    let (mut random, whole) = (Random::new(24), hash(KITE.as_bytes(), false));
    for (name, bytes) in kites() {
        for _ in 0..6 {
            let cut = 8 + random.below(bytes.len() - 8);
            assert!(hash(&bytes[..cut], false).is_err(), "{name} cut at {cut}");
            let (mut damaged, at) = (bytes.clone(), 8 + random.below(bytes.len() - 8));
            damaged[at] ^= 1 << random.below(8);
            let read = hash(&damaged, false);
            // Only a zip has a checksum for all that matters.
            assert!(read.is_err() || read == whole || !bytes.starts_with(b"PK"), "{name} at {at}");
        }
    }
}

#[test]
fn a_small_file_that_claims_much_is_refused_in_little_memory() {
    let dir = with_samples();
    let script = r#"
import sys, zipfile
def edited(name, old, new):
    data = open(name, "rb").read()
    assert old in data
    open("big-" + name, "wb").write(data.replace(old, new, 1))
edited("rows.npy", b"(6, 3), }" + b" " * 12, b"(6000000000000, 3), }")
# The first page's header: its kind, its size and its packed size.
start = open("snappy.parquet", "rb").read()[:8]
edited("snappy.parquet", start, start[:7] + b"\xfe\xff\xff\xff\x0f")
with zipfile.ZipFile("book.xlsx") as book, zipfile.ZipFile("big-book.xlsx", "w", 8) as big:
    for name in book.namelist():
        big.writestr(name, book.read(name).replace(b"A survey", b"A" * int(sys.argv[1])))
open("big.json", "w").write('[{"source": "' + "a" * 3_000_000 + '"}]')
nodes = " ".join(map(str, range(9000)))
open("big.dot", "w").write("graph {{%s} -- {%s}}" % (nodes, nodes))
"#;
    dir.write("enlarge.py", script)
        .ok(&format!("python3 enlarge.py {}", size(20_000_000, 90_000_000)));
    let limit = if cfg!(target_os = "linux") { "ulimit -d 65536;" } else { "" };
    for (file, part) in [
        ("big-rows.npy", "truncated"),
        ("big-snappy.parquet", "claims more"),
        ("big-book.xlsx", "times its size"),
        ("big.json", "limit"),
        ("big.dot", "stand for over"),
    ] {
        dir.fails(&format!("{limit} kspine info {file} --threads 2"), &[part]);
    }
}
