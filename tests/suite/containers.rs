//! Compression and archives.

use std::io::{Cursor, Write};

use kspine::Builder;
use zip::CompressionMethod::{Bzip2, Deflated, Stored};

use crate::support::{Dir, assert_holds, size};

pub const CONTAINERS: [&str; 15] = [
    "plain",
    "gz",
    "gz-members",
    "bz2",
    "xz",
    "zst",
    "zst-long",
    "zip",
    "zip-stored",
    "zip-bzip2",
    "zip-streamed",
    "tar",
    "tar.gz",
    "tar.bz2",
    "zip.zst",
];

const PAPERWORK: [(&str, &[u8]); 3] = [
    ("readme.html", b"<html>1 2</html>"),
    ("__MACOSX/._graph", b"\0\x05\x16"),
    ("README.txt", b"1 2\n"),
];

pub fn zip(members: &[(&str, &[u8])], method: zip::CompressionMethod) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default().compression_method(method))
            .unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        tar.append_data(&mut header, format!("folder/{name}"), *content).unwrap();
    }
    tar.into_inner().unwrap()
}

pub fn pack(container: &str, name: &str, content: &[u8]) -> Vec<u8> {
    if let Some((inner, outer)) = container.split_once('.') {
        return pack(outer, name, &pack(inner, name, content));
    }
    let members = [PAPERWORK[0], PAPERWORK[1], (name, content), PAPERWORK[2]];
    let (first, second) = content.split_at(content.len() / 2);
    let mut packed = Vec::new();
    match container {
        "plain" => packed.extend(content),
        "gz" => flate2::write::GzEncoder::new(&mut packed, flate2::Compression::fast())
            .write_all(content)
            .unwrap(),
        "gz-members" => {
            packed = [pack("gz", name, first), pack("gz", name, second), vec![0; 700]].concat()
        }
        "bz2" => [first, second].iter().for_each(|part| {
            bzip2::write::BzEncoder::new(&mut packed, bzip2::Compression::fast())
                .write_all(part)
                .unwrap()
        }),
        "xz" => {
            let mut writer =
                lzma_rust2::XzWriter::new(&mut packed, lzma_rust2::XzOptions::with_preset(0))
                    .unwrap();
            writer.write_all(content).unwrap();
            writer.finish().unwrap();
        }
        "zst" => packed = [first, second].map(|part| zstd::encode_all(part, 1).unwrap()).concat(),
        "zst-long" => {
            // After a skippable frame, as `pzstd` writes.
            packed.extend(b"\x50\x2a\x4d\x18\x01\0\0\0!");
            let mut encoder = zstd::Encoder::new(&mut packed, 1).unwrap();
            encoder.window_log(28).unwrap();
            encoder.auto_finish().write_all(content).unwrap();
        }
        "zip" => packed = zip(&members, Deflated),
        "zip-stored" => packed = zip(&members, Stored),
        "zip-bzip2" => packed = zip(&members, Bzip2),
        "zip-streamed" => {
            let mut zip = zip::ZipWriter::new_stream(&mut packed);
            zip.start_file(name, zip::write::SimpleFileOptions::default().large_file(true))
                .unwrap();
            zip.write_all(content).unwrap();
            zip.finish().unwrap();
        }
        "tar" => packed = tar(&members),
        _ => unreachable!(),
    }
    packed
}

#[test]
fn a_cut_download_is_refused_in_every_container() {
    let text: String = (1..size(16_000u64, 40_000))
        .map(|vertex| format!("{vertex} {}\n", vertex * vertex % 39_989))
        .collect();
    for container in &CONTAINERS[1..] {
        let packed = pack(container, "graph.txt", text.as_bytes());
        for length in [30, packed.len() / 3, packed.len() * 9 / 10]
            .into_iter()
            .skip(usize::from(*container == "tar"))
        {
            let error = Builder::new().read_from(&packed[..length], container).unwrap_err();
            assert_holds(&error.to_string(), &["truncated"]);
        }
    }
}

#[test]
fn a_changed_byte_fails_the_containers_checksum() {
    let mut packed = pack("zip-stored", "graph.txt", b"1 2\n2 3\n3 4\n");
    let at = packed.windows(4).position(|bytes| bytes == b"3 4\n").unwrap();
    packed[at] = b'1';
    assert_holds(
        &Builder::new().read_from(&packed[..], "a.zip").unwrap_err().to_string(),
        &["damaged"],
    );
}

#[test]
fn the_graph_is_picked_from_among_other_members() {
    let dir = Dir::new();
    let (path, star): (&[u8], &[u8]) = (b"1 2\n2 3\n", b"1 2\n1 3\n1 4\n");
    let array: &[u8] = b"%%MatrixMarket matrix array real general\n2 1\n1\n2\n";
    let nested = pack("gz", "", star);
    for archive in [|members: &[(&str, &[u8])]| zip(members, Deflated), tar] {
        let edges = |members: &[(&str, &[u8])], flags: &str| {
            dir.write("a", archive(members)).ok_json(&format!("kspine info a --json {flags}"))["edges"].clone()
        };
        assert_eq!(
            edges(
                &[
                    ("notes.txt", b"collected in\nspring of\n"),
                    ("g_coord.mtx", array),
                    ("g.nodes", path),
                    ("g.edges.gz", &nested)
                ],
                ""
            ),
            3
        );
        assert_eq!(
            edges(
                &[
                    ("merged.dmp", b"5\t|\t6\t|\n"),
                    ("names.dmp", b"1\t|\troot\t|\n"),
                    ("nodes.dmp", b"1\t|\t1\t|\n2\t|\t1\t|\n")
                ],
                ""
            ),
            1
        );
        assert_eq!(edges(&[("one.txt", path), ("two.txt", star)], "--member ./two.txt"), 3);
        dir.fails("kspine info a", &["several", "one.txt", "two.txt", "--member"]);
        dir.fails("kspine info - --member three.txt < a", &["no member", "one.txt"]);
        dir.write("a", archive(&PAPERWORK)).fails("kspine info a", &["no graph", "readme.html"]);
        dir.write("a", archive(&[("g.mtx", array)])).fails("kspine info a", &["g.mtx", "array"]);
    }
    dir.write("book.xlsx", zip(&[("[Content_Types].xml", b"<xml/>")], Stored))
        .fails("kspine info book.xlsx", &["spreadsheet", "CSV"]);
}

#[test]
fn no_member_stands_in_for_one_that_cannot_be_read() {
    let dir = Dir::new();
    dir.fails(
        "kspine info \"$PROJECT/tests/misread/locked-member.zip\"",
        &["edges.txt", "Password"],
    );
    dir.write(
        "a",
        zip(&[("notes.csv", b"a,b\nb,c\n"), ("g.gdf", b"nodedef>name\n1\n2\n")], Stored),
    );
    dir.fails("kspine info a", &["GDF", "--member"]);
    assert_eq!(dir.ok_json("kspine info a --json --member notes.csv")["edges"], 2);
    let taxonomy = ("taxonomy.tsv", &b"uid\t|\tparent_uid\t|\t\n2\t|\t1\t|\t\n"[..]);
    dir.write("a", tar(&[("forwards.tsv", b"id\treplacement\n7\t2\n8\t2\n"), taxonomy]));
    assert_eq!(dir.ok_json("kspine info a --json")["format"], "ott");
}

#[test]
fn the_last_copy_of_a_member_counts() {
    let dir = Dir::new();
    dir.ok("echo 1 2 > g.txt; tar -cf a.tar g.txt; echo 2 3 >> g.txt; tar -rf a.tar ./g.txt");
    for flags in ["", "--member g.txt"] {
        assert_eq!(dir.ok_json(&format!("kspine info a.tar --json {flags}"))["edges"], 2);
    }
    dir.fails(": > g.txt; tar -rf a.tar g.txt; kspine info a.tar", &["empty"]);
    let mut twice = zip(&[("g.txt", b"1 2\n"), ("h.txt", b"1 2\n2 3\n")], Stored);
    while let Some(at) = twice.windows(5).position(|name| name == b"h.txt") {
        twice[at] = b'g';
    }
    assert_eq!(dir.write("a.zip", twice).ok_json("kspine info a.zip --json")["edges"], 2);
}
