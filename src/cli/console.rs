//! Progress bars and notices on standard error, and the time that each stage takes.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::base::cells::Cells;
use crate::base::parallel::lock;
use crate::base::progress::{Progress, Stage};
use crate::base::timings::Timings;
use crate::base::words::printable;

/// A stage that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(200);

pub struct Console {
    quiet: bool,
    shows_bars: bool,
    current: Mutex<Option<(Stage, Instant, ProgressBar)>>,
    pub timings: Timings,
    /// How ids are written in CSV.
    pub cells: Cells,
}

impl Console {
    pub fn new(quiet: bool, cells: Cells) -> Self {
        let shows_bars = !quiet && io::stderr().is_terminal();
        Self { quiet, shows_bars, current: Mutex::default(), timings: Timings::new(), cells }
    }
}

impl Progress for Console {
    fn start(&self, stage: Stage) {
        let amount = if stage.unit == "bytes" {
            "{binary_bytes}".into()
        } else {
            format!("{{human_pos}} {}", stage.unit)
        };
        let template = match stage.total {
            Some(_) => {
                format!("{:>10} [{{bar:30}}] {{percent:>3}}%  {amount}  {{eta}} left", stage.name)
            }
            None => format!("{:>10} {{spinner}} {amount}  {{elapsed}}", stage.name),
        };
        let style = ProgressStyle::with_template(&template)
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(stage.total, ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "));
        if self.shows_bars {
            let bar = bar.clone();
            std::thread::spawn(move || {
                std::thread::sleep(PATIENCE);
                if !bar.is_finished() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(PATIENCE);
                }
            });
        }
        *lock(&self.current) = Some((stage, Instant::now(), bar));
    }

    fn advance(&self, units: u64) {
        if let Some((.., bar)) = &*lock(&self.current) {
            bar.inc(units);
        }
    }

    fn finish(&self) {
        if let Some((stage, started, bar)) = lock(&self.current).take() {
            self.timings.record(stage, bar.position(), started.elapsed());
            bar.finish_and_clear();
        }
    }

    fn notice(&self, message: &str) {
        let print = || drop(writeln!(io::stderr(), "{}", printable(message)));
        match &*lock(&self.current) {
            _ if self.quiet => {}
            Some((.., bar)) => bar.suspend(print),
            None => print(),
        }
    }
}
