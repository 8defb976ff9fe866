//! The scripts that come with kspine.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use crate::containers::pack;
use crate::support::{Dir, assert_holds, project, rows};

#[test]
fn the_python_baseline_counts_as_kspine_does() {
    let dir = Dir::new();
    for kind in ["road -n 6000", "recursive -n 2000", "lower-bound --k 3 --l 9"] {
        let counts = dir.ok(&format!(
            "kspine generate {kind} --out g.mtx; kspine export tree g.mtx > tree.csv; kspine export spines g.mtx > spines.csv
            kspine run g.mtx --strategies spine --samples 60 --log log.csv >&2
            python3 -B \"$PROJECT/scripts/peers/spine_baseline.py\" tree.csv spines.csv log.csv"
        ));
        let logged: Vec<_> =
            rows(&dir.read("log.csv")).into_iter().map(|mut row| row.remove(3)).collect();
        assert!(logged.len() > 1000 && counts.lines().eq(&logged), "{kind}");
    }
}

/// Each request's path and offset.
type Requests = Arc<Mutex<Vec<(String, usize)>>>;

/// Serves `body` on loopback, cutting the first answer short. Returns its address.
fn serve(body: Vec<u8>) -> (String, Requests) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, requests) =
        (format!("http://{}", listener.local_addr().unwrap()), Requests::default());
    let log = Arc::clone(&requests);
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten().take(20) {
            let head: Vec<_> = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let from = head
                .iter()
                .find_map(|line| {
                    line.strip_prefix("Range: bytes=")?.strip_suffix('-')?.parse().ok()
                })
                .unwrap_or(0);
            let mut log = log.lock().unwrap();
            log.push((head[0].split(' ').nth(1).unwrap().to_owned(), from));
            let (status, end) =
                (if from > 0 { 206 } else { 200 }, if log.len() == 1 { 100 } else { body.len() });
            let range = format!("Content-Range: bytes {from}-{}/{}", body.len() - 1, body.len());
            let head = format!(
                "HTTP/1.1 {status} OK\r\n{range}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                body.len() - from
            );
            stream.write_all(&[head.as_bytes(), &body[from..end]].concat()).unwrap();
        }
    });
    (address, requests)
}

#[test]
fn the_download_script_resumes_and_verifies() {
    let (dir, archive) = (Dir::new(), pack("zip-stored", "g.mtx", b"1 2\n2 3\n"));
    let download = |address: &str, name: &str| {
        format!(
            "no_proxy='*' KSPINE_DATA_URL={address} \"$PROJECT/scripts/download.sh\" data {name}"
        )
    };
    let (address, requests) = serve(archive.clone());
    dir.ok(&download(&address, "soc-orkut"));
    dir.ok(&download(&address, "soc-orkut"));
    assert_eq!(std::fs::read(dir.path("data/soc-orkut.zip")).unwrap(), archive);
    assert_eq!(
        *requests.lock().unwrap(),
        [0, 100].map(|from| ("/soc/soc-orkut.zip".to_owned(), from))
    );

    dir.fails(
        &download(&serve(b"<html>Moved</html>".repeat(20)).0, "sc-msdoor"),
        &["not a whole zip"],
    );
    assert!(dir.list("data").iter().eq(["soc-orkut.zip"]));
}

#[test]
fn the_benchmark_of_files_has_one_graph_in_all_its_spellings() {
    let dir = Dir::new();
    // A file that is there is not written again, so the test does without PyArrow.
    dir.write("numbers.parquet", "").ok("kspine generate social -n 300 -m 2000 --out g.mtx
        python3 -B \"$PROJECT/scripts/write_spellings.py\" g.mtx");
    let size = |file: &str| {
        let info = dir.ok_json(&format!("kspine info {file} --json"));
        [&info["vertices"], &info["edges"]].map(|count| count.as_u64().unwrap())
    };
    for file in
        "numbers.txt numbers.zip text-ids.txt long-ids.txt quoted.csv lists.metis".split(' ')
    {
        assert_eq!(size(file), size("g.mtx"), "{file}");
    }
}

#[test]
fn the_benchmarks_configs_are_valid() {
    let dir = Dir::new();
    dir.write("target/peers/files/numbers.txt", "1 2\n")
        .write("data/road-luxembourg-osm.zip", pack("zip-stored", "g.txt", b"1 2\n"));
    // Counting the edges of the large road graph would take a while.
    let listed = dir.ok("mkdir config; cp -R \"$PROJECT/config/benchmarks\" config; cd config/benchmarks
        sed -i.bak 's/24000000/240/' road.toml; for config in *.toml; do kspine sweep $config --check; done");
    let scripts = Vec::from_iter(
        listed.split([' ', '\n']).filter_map(|word| word.strip_prefix("../../scripts/")),
    );
    assert!(
        scripts.len() >= 4 && scripts.iter().all(|script| project("scripts").join(script).exists())
    );
}

#[test]
fn the_slurm_script_keeps_a_percent_sign_from_sbatch() {
    let dir = Dir::new();
    dir.write("c.toml", "[[dataset]]\nname = 'a'\ngenerate = { kind = 'path' }\n")
        .write("bin/sbatch", "#!/bin/sh\necho \"$3\" >> outputs; echo 7\n");
    dir.ok(
        "chmod +x bin/sbatch; PATH=$PWD/bin:$PATH \"$PROJECT/scripts/slurm-sweep.sh\" c.toml 5%a 2",
    );
    assert_holds(&dir.read("outputs"), &["/5%%a/logs/shard-%a.log\n", "/5%%a/logs/gather.log\n"]);
}

#[test]
fn the_test_of_shifted_distributions_comes_within_one_query_of_its_authors_figures() {
    // Classic, Bisection and ConvexCombination, as the code of Dinitz et al. gives them.
    let published = [
        [16.3, 16.7, 16.7, 16.7, 16.7],
        [4.5, 25.2, 27.7, 27.7, 27.7],
        [5.5, 16.2, 16.8, 16.9, 16.9],
    ];
    let found =
        rows(&Dir::new().ok("python3 -B \"$PROJECT/scripts/distribution_shift.py\" out 400"));
    assert_eq!(found.len(), 4);
    for (row, published) in found.iter().zip(published) {
        let gaps = row[1..]
            .iter()
            .zip(published)
            .map(|(mean, figure)| mean.parse::<f64>().unwrap() - figure);
        assert_eq!(gaps.filter(|gap| gap.abs() <= 1.0).count(), 5, "{row:?}");
    }
}
