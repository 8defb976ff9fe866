//! A store opens as it was built, or not at all.

use std::fs;

use kspine::{Builder, Error, Tree};
use twox_hash::XxHash3_64;

use crate::support::{Dir, size};

const FILES: [&str; 6] = ["meta", "graph", "ids", "tree", "spines", "centroids"];

fn store() -> Dir {
    let dir = Dir::new();
    dir.write("g", "a b\nb c\nc a\nb d\nd e\nd f\nx y\n").ok("kspine build g --out store");
    dir
}

#[test]
fn a_store_answers_as_its_file_does_and_takes_another_root() {
    let dir = store();
    for command in [
        "info",
        "export tree",
        "export spines",
        "sample --distance 2",
        "info --root d",
        "export tree --root d",
    ] {
        assert_eq!(
            dir.ok(&format!("kspine {command} store")),
            dir.ok(&format!("kspine {command} g"))
        );
    }
    dir.ok("kspine build store --root d --out other; kspine build other --out other; rm -r store; kspine verify other");
    assert_eq!(dir.ok("kspine info other"), dir.ok("kspine info g --root d"));
}

#[test]
fn every_changed_byte_and_every_cut_is_found() {
    let dir = store();
    for name in FILES {
        let path = dir.path("store").join(name);
        let whole = fs::read(&path).unwrap();
        // At the small size, every byte of the header and every seventh of the rest.
        let flipped = (0..64)
            .chain((64..whole.len()).step_by(size(7, 1)))
            .map(|at| [&whole[..at], &[whole[at] ^ 0x10], &whole[at + 1..]].concat());
        let resized = [0, 10, 64, whole.len() - 1]
            .map(|length| whole[..length].to_vec())
            .into_iter()
            .chain([[&whole[..], b"\0"].concat()]);
        for damaged in flipped.chain(resized) {
            fs::write(&path, damaged).unwrap();
            let error = Builder::new().verify(dir.path("store")).unwrap_err();
            assert!(
                matches!(&error, Error::Damaged { path: named, .. } | Error::NewerFormat { path: named, .. } if *named == path),
                "{error}"
            );
            assert_eq!(
                Tree::open(dir.path("store")).is_ok(),
                name == "graph",
                "only the graph is not needed to search"
            );
        }
        fs::write(&path, whole).unwrap();
    }
}

#[test]
fn missing_foreign_and_newer_files_are_named() {
    let dir = store();
    dir.fails("cp -r store s1; rm s1/spines; kspine info s1", &["spines", "missing"]);
    dir.fails(
        "kspine build g --root d --out s2; cp store/tree s2/tree; kspine info s2",
        &["s2/tree", "another store"],
    );
    dir.fails("cp -r store s3; cp s3/tree s3/spines; kspine info s3", &["not a spines file"]);
    let mut meta = fs::read(dir.path("store/meta")).unwrap();
    meta[8] = 2;
    dir.write("store/meta", meta).fails("kspine info store", &["version 2", "newer"]);
}

#[test]
fn verify_checks_the_invariants_behind_the_checksums() {
    let checksum = |file: &[u8]| XxHash3_64::oneshot(&file[64..]);
    let reseal = |mut file: Vec<u8>| {
        let fields = [file.len() as u64 - 64, checksum(&file)];
        file[40..56].copy_from_slice(&fields.map(u64::to_le_bytes).concat());
        let header_hash = XxHash3_64::oneshot(&file[..56]);
        file[56..64].copy_from_slice(&header_hash.to_le_bytes());
        file
    };
    for (name, at, value, cause) in [
        ("graph", 4, 3, "one end only"),
        ("graph", 0, 99, "sorted"),
        ("ids", 0, b'z', "in order"),
        ("tree", 16, 5, "tables"),
        ("centroids", 0, 99, "tables"),
    ] {
        let dir = store();
        let (mut file, meta) = (
            fs::read(dir.path("store").join(name)).unwrap(),
            fs::read(dir.path("store/meta")).unwrap(),
        );
        let old = checksum(&file).to_string();
        file[64 + at] = value;
        let json = String::from_utf8_lossy(&meta[64..]).replace(&old, &checksum(&file).to_string());
        dir.write(&format!("store/{name}"), reseal(file))
            .write("store/meta", reseal([&meta[..64], json.as_bytes()].concat()));
        dir.fails("kspine verify store", &[name, cause]);
    }
}
