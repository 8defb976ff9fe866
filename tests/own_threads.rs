//! The library never starts rayon's global pool. This test needs a process of its own.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use kspine::{Builder, ErrorRate, Experiment, Names, Progress, Samples, Setup, Sweep, Table, Tree};

/// Notes the size of the pool that the work is on, and cancels once it has been asked so often.
struct Watcher {
    threads: AtomicUsize,
    patience: AtomicUsize,
}

impl Progress for Watcher {
    fn start(&self, _: kspine::Stage) {
        self.threads.store(rayon::current_num_threads(), Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        self.patience.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err()
    }
}

#[test]
fn threads_and_cancellation_are_the_callers() -> kspine::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let watcher = Watcher { threads: 0.into(), patience: usize::MAX.into() };
    let (graph, store) =
        (file("g.csv", "from,to\na,b\nb,c\nc,a\nc,d\n"), folder.path().join("store"));
    Builder::new().threads(3).progress(&watcher).store(&store).read(&graph)?;
    assert_eq!(watcher.threads.load(Relaxed), 3);
    let callers_pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    callers_pool.install(|| Builder::new().progress(&watcher).read(&graph))?;
    assert_eq!(watcher.threads.load(Relaxed), 5);

    Builder::new().verify(&store)?;
    Builder::new().read_csr(&[0, 1, 2], &[1, 0])?;
    Tree::from_edges([(1, 2)])?;
    let tree = Tree::open(&store)?;
    let names = Names::open(&tree, file("names.csv", "vertex,name\na,Pump\n"), &())?;
    assert_eq!(names.resolve("pump")?, "a");
    let pairs = file("pairs.csv", "prediction,target\nPump,d\n");
    let setup = Setup::new(&tree).read(Table::History, &pairs, &names, &())?;
    Experiment::new().setup(&setup).read_pairs(&pairs, &names)?.report(&tree, "g")?.files()?;
    let config =
        file("s.toml", "samples = 9\n[[dataset]]\npath = 'g.csv'\n[throughput]\nseconds = 0.001");
    Sweep::new(config).out(folder.path().join("out")).run()?;

    // One search, of far more queries than the watcher has patience for.
    watcher.patience.store(100, Relaxed);
    let endless = Setup::new(&tree).error_rate(ErrorRate::Known(0.499))?.confidence(0.99999999)?;
    let endless = endless.question(kspine::Question::Under);
    let rooted = Builder::new().root(&tree.info().root).read(&store)?;
    let experiment = Experiment::new().setup(&endless).distances([1]).samples(Samples::Count(1));
    let outcome = experiment.threads(2).progress(&watcher).run(&rooted);
    assert!(matches!(outcome, Err(kspine::Error::Cancelled)), "{outcome:?}");
    assert_eq!(watcher.threads.load(Relaxed), 2);

    assert!(rayon::ThreadPoolBuilder::new().build_global().is_ok());
    Ok(())
}
