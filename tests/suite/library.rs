//! The library's reports and sweeps against the command's, and cancelling its work.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use kspine::{
    Builder, Error, Experiment, Names, OracleCommand, Progress, Samples, Search, Session, Setup,
    Sweep, Table, Tree,
};

use crate::support::Dir;

fn study() -> Dir {
    let dir = Dir::new();
    dir.write("s.toml", "samples = 50\n[[dataset]]\npath = 'g.mtx'\n[[dataset]]\npath = 'bad.mtx'\n")
        .write("bad.mtx", "%%MatrixMarket\n")
        .ok("kspine generate road -n 3000 --out g.mtx; kspine sample g.mtx --distance 4 --samples 99 > p.csv");
    dir
}

#[test]
fn a_report_has_the_commands_files() {
    let dir = study();
    let tree = Tree::open(dir.path("g.mtx")).unwrap();
    let names = Names::new::<&str>(&tree, []).unwrap();
    let setup = Setup::new(&tree).read(Table::History, dir.path("p.csv"), &names, &()).unwrap();
    let given = Experiment::new().setup(&setup).read_pairs(dir.path("p.csv"), &names).unwrap();
    for (experiment, flags) in [
        (Experiment::new().samples(Samples::Count(50)), "--samples 50"),
        (given, "--pairs p.csv --history p.csv"),
    ] {
        let report = experiment.report(&tree, &tree.name()).unwrap();
        report.save(dir.path("own"), &()).unwrap();
        assert_eq!(dir.ok(&format!("kspine run g.mtx {flags} --out out")), report.to_string());
        assert_eq!(
            (dir.list("own"), dir.read("own/results.csv")),
            (dir.list("out"), dir.read("out/results.csv"))
        );
    }
}

#[test]
fn a_sweep_shares_its_folder_with_the_command() {
    let dir = study();
    let sweep = Sweep::new(dir.path("s.toml")).out(dir.path("own"));
    sweep.clone().shard(1, 2).run().unwrap();
    assert!(!dir.path("own/results.csv").exists() && sweep.clone().shard(3, 2).run().is_err());
    let report = sweep.run().unwrap();
    assert_eq!(report.failures().map(|failure| failure.0).collect::<Vec<_>>(), ["bad"]);
    let results = dir.read("own/results.csv");
    assert_eq!(results.lines().count(), 1 + report.rows().count());
    dir.fails("kspine sweep s.toml --out own", &["0 distances to run"]);
    assert_eq!(dir.read("own/results.csv"), results);
}

/// Cancels once it has been asked so many times.
struct Impatient(AtomicU64);

impl Progress for Impatient {
    fn is_cancelled(&self) -> bool {
        self.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err()
    }
}

#[test]
fn work_can_be_cancelled_at_any_point_and_leaves_nothing_behind() {
    let dir = study();
    let before = dir.list("");
    let build = |patience: u64| {
        Builder::new()
            .progress(&Impatient(patience.into()))
            .store(dir.path("store"))
            .read(dir.path("g.mtx"))
    };
    let patiences = (0..20).chain((5..).map(|power| 1 << power));
    let built = patiences.map(build).find_map(|result| match result {
        Err(error) => {
            assert!(matches!(error, Error::Cancelled) && dir.list("") == before, "{error}");
            None
        }
        Ok(tree) => Some(tree),
    });
    let (tree, patience) = (built.unwrap(), || Impatient(30.into()));
    let endless =
        Experiment::new().samples(Samples::Count(1 << 40)).strategies([kspine::Strategy::Spine]);
    assert!(matches!(endless.progress(&patience()).run(&tree), Err(Error::Cancelled)));
    assert!(matches!(
        Sweep::new(dir.path("s.toml")).out(dir.path("out")).progress(&patience()).run(),
        Err(Error::Cancelled)
    ));
    assert!(!dir.path("out/results.csv").exists());
    let mut session = Session::new(Search::without_prediction(&tree));
    assert!(matches!(
        OracleCommand::new("exec sleep 600").progress(&patience()).run(&mut session),
        Err(Error::Cancelled)
    ));
}

#[test]
fn a_search_asks_no_more_of_its_holder_than_a_reference_does() {
    fn shorten<'a>(search: kspine::Search<'static>) -> kspine::Search<'a> {
        search
    }
    fn is_plain<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>(_: &T) {}
    let tree = kspine::Tree::from_edges([(1, 2)]).unwrap();
    let (setup, search) = (kspine::Setup::new(&tree), kspine::Search::without_prediction(&tree));
    let session = kspine::Session::new(search.clone());
    is_plain(&(&setup, &search, &session));
    // All three are still to be dropped.
    let tree = Box::leak(Box::new(tree));
    assert_eq!(shorten(kspine::Search::without_prediction(tree)).candidates(), 2);
}

#[test]
fn a_streamed_file_of_pairs_gives_the_rows_of_one_that_is_read_whole() {
    let dir = Dir::new();
    let rows: String = (0..3000).map(|row| format!("{},start\n", row % 50)).collect();
    dir.write("p.csv", format!("prediction,target\n{rows}"));
    dir.write("bad.csv", format!("prediction,target\n{rows}7,nowhere\n"));
    let tree = Tree::from_edges((0..49).map(|i| (i, i + 1))).unwrap();
    let names = Names::new(&tree, [("0", "start")]).unwrap();
    let streamed = |file| Experiment::new().stream_pairs(dir.path(file), &names);
    let whole =
        Experiment::new().read_pairs(dir.path("p.csv"), &names).unwrap().run(&tree).unwrap();
    assert_eq!(whole.len(), 50 * 4);
    assert_eq!(streamed("p.csv").run(&tree).unwrap(), whole);
    let error = streamed("bad.csv").run(&tree).unwrap_err();
    assert!(matches!(error, Error::Input { line: Some(3002), .. }), "{error}");
    let other = Tree::from_edges([(1, 2)]).unwrap();
    assert!(streamed("p.csv").run(&other).unwrap_err().to_string().contains("the pairs are"));
}
