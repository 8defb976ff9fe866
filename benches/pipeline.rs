//! Each stage of the pipeline, timed through the progress events that the library reports.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use kspine::{Builder, Experiment, Progress, Samples, Stage, Strategy};

/// Adds up the time spent in one stage.
struct Stopwatch {
    stage: &'static str,
    state: Mutex<(Option<Instant>, Duration)>,
}

impl Progress for Stopwatch {
    fn start(&self, stage: Stage) {
        self.state.lock().unwrap().0 = (stage.name == self.stage).then(Instant::now);
    }

    fn finish(&self) {
        let (started, total) = &mut *self.state.lock().unwrap();
        *total += started.take().map_or(Duration::ZERO, |started| started.elapsed());
    }
}

fn generate(arguments: &str) -> Vec<u8> {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_kspine-for-benches"));
    command.arg("generate").args(arguments.split(' ')).output().unwrap().stdout
}

fn build(criterion: &mut Criterion) {
    const EDGES: u64 = 2_000_000;
    let text = generate(&format!("social --vertices 100000 --edges {EDGES}"));
    let mut group = criterion.benchmark_group("build");
    group.sample_size(10).throughput(Throughput::Elements(EDGES));
    for stage in ["parse", "sort", "root", "dfs", "decompose"] {
        group.bench_function(stage, |bencher| {
            bencher.iter_custom(|rounds| {
                let stopwatch = Stopwatch { stage, state: Mutex::default() };
                let builder = Builder::new().progress(&stopwatch);
                (0..rounds).for_each(|_| drop(builder.read_from(&text[..], "social.mtx").unwrap()));
                stopwatch.state.into_inner().unwrap().1
            });
        });
    }
}

fn search(criterion: &mut Criterion) {
    const SAMPLES: u64 = 20_000;
    let tree = Builder::new().read_from(&generate("road")[..], "road.mtx").unwrap();
    let mut group = criterion.benchmark_group("search");
    group.sample_size(10).throughput(Throughput::Elements(SAMPLES));
    // With no strategy, an experiment only draws its pairs.
    for strategy in std::iter::once(None).chain(Strategy::ALL.iter().copied().map(Some)) {
        let name = strategy.map_or("sampling".into(), |strategy| strategy.to_string());
        for distance in [10, 100] {
            let experiment = Experiment::new()
                .distances([distance])
                .samples(Samples::Count(SAMPLES))
                .strategies(strategy);
            group.bench_function(BenchmarkId::new(&name, distance), |bencher| {
                bencher.iter(|| experiment.run(&tree).unwrap())
            });
        }
    }
}

criterion_group!(benches, build, search);
criterion_main!(benches);
