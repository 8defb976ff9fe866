//! Bad input gets an error that names its cause.

use kspine::{Builder, Error};

use crate::support::Dir;

const BANNER: &str = "%%MatrixMarket matrix coordinate pattern symmetric\n";

#[test]
fn each_cause_is_named() {
    let dir = Dir::new();
    let mtx = |rest: &str| format!("{BANNER}{rest}");
    for (content, parts) in [
        ("".to_owned(), &["empty"][..]),
        ("\n<!DOCTYPE html>\n<html><body>404</body></html>".into(), &["web page"]),
        (
            "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n".into(),
            &["Git LFS"],
        ),
        ("404: Not Found".into(), &["error page"]),
        ("{\"nodes\": [1, 2]}".into(), &["JSON"]),
        ("source,target\n".into(), &["no edges"]),
        ("0 1 1 0\n1 0 0 1\n1 0 0 0\n0 1 0 0\n".into(), &["dense array"]),
        (",a,b\na,0,1\nb,1,0\n".into(), &["dense array"]),
        ("0 1 2 3 4\n1 5 6\n2 7\n".into(), &["adjacency lists"]),
        ("New York Boston {}\nBoston Salem {}\nSalem Troy {}\n".into(), &["blanks"]),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n".into(), &["tuples"]),
        ("(0, 0) (0, 1)\n(0, 1) (1, 1)\n".into(), &["tuples"]),
        ("Id,Label\n1,pump\n2,tank\n".into(), &["table of vertices"]),
        ("1,2\n#N/A,3\n".into(), &["line 2", "error value"]),
        ("from,to\n1,2\n3,\n".into(), &["line 3", "two ids"]),
        ("from,to\na,b\n\"c,d\ne,f\n".into(), &["line 3", "quote"]),
        ("from,to\n1.23457E+11,5\n".into(), &["rounded"]),
        ("7\n1 2\n2 3\n".into(), &["line 1"]),
        ("# Nodes: 9 Edges: 12\n1\t2\n".into(), &["12", "truncated"]),
        (mtx("3 3 1\n2 1\n3 2\n"), &["declares 1", "has 2"]),
        (mtx("9 57\n2 1\n3 2\n"), &["57", "truncated"]),
        (mtx("3 3 2\n2 1\n4 2\n"), &["line 4", "vertex 4"]),
        (mtx("3 3 2\n2 1\n3 2x\n"), &["line 4", "2x"]),
        (mtx("99999999999 99999999999 1\n2 1\n"), &["line 2", "limit"]),
        ("% sym unweighted\n% 5 3 3\n1 2\n".into(), &["declares 5"]),
        ("p sp 3 4\na 1 2 1\n".into(), &["declares 4"]),
        ("p cnf 3 2\n1 -2 0\n".into(), &["not a graph"]),
        ("a 1 2\na 2 3\na 3 4\n".into(), &["p KIND"]),
        ("5 4\n2\n1 3\n2 4\n".into(), &["truncated"]),
        ("((a,b),(c".into(), &["truncated"]),
        ("(a,b);\nc,d\n".into(), &["line 2", "no tree"]),
        ("1\t|\troot\t|\t\t|\tscientific name\t|\n".into(), &["nodes.dmp"]),
        (format!("1 2\n2 {}\n", "x".repeat(70_000)), &["line 2", "limit"]),
        (format!("1 2\n2 3 {}\n", "x".repeat(17 << 20)), &["line 2", "limit"]),
    ] {
        dir.write("input", content).fails("kspine info input", parts);
    }
    dir.fails("kspine info absent.mtx", &["absent.mtx", "No such file"]);
    dir.write("g", "1 2\n2 3\n8 9\n")
        .fails("kspine search g --target 8", &["another component", "--root"]);
    dir.fails("mkdir folder; kspine info folder", &["not a store"]);
}

#[test]
fn line_numbers_are_right_deep_in_a_large_file() {
    for (end, memory) in [("\n", 1 << 28), ("\r\n", 1 << 12), ("\r", 1 << 16)] {
        let line = |number: u64| match number {
            1 => "from,to,note".to_owned(),
            150_001 | 150_700 | 190_000 => "17".into(),
            _ if number % 1000 == 7 => "# a comment with a \" in it".into(),
            _ if number % 1000 == 8 => String::new(),
            _ if number % 1000 == 500 => "1,2,\"one field".into(),
            _ if number % 1000 == 501 => "on two lines\"".into(),
            _ => format!("{number},{}", number / 2),
        };
        let text: String = (1..200_000).map(|number| line(number) + end).collect();
        let error = Builder::new().memory(memory).read_from(text.as_bytes(), "big").unwrap_err();
        assert!(matches!(error, Error::Input { line: Some(150_001), .. }), "{error}");
    }
}

#[test]
fn neither_a_headers_claim_nor_a_large_id_takes_memory() {
    let dir = Dir::new();
    let limit = if cfg!(target_os = "linux") { "ulimit -d 65536;" } else { "" };
    let info = format!("{limit} kspine info g --json --threads 2");
    for content in [
        format!("{BANNER}2000000000 2000000000 1\n2000000000 1\n"),
        "p tw 2000000000 1\n1 2\n".into(),
    ] {
        let info = dir.write("g", content).ok_json(&info);
        assert_eq!(
            (&info["vertices"], &info["components"]),
            (&2_000_000_000.into(), &1_999_999_999.into())
        );
    }
    assert_eq!(dir.write("g", "1 4000000000\n60000000 2000000000\n").ok_json(&info)["vertices"], 4);
    dir.write("g", format!("{BANNER}5 5 18000000000000000000\n2 1\n")).fails(&info, &["truncated"]);
}
