//! Progress bars and notices on standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::flags::spelled;
use super::signals;
use crate::base::cells::Cells;
use crate::base::parallel::lock;
use crate::base::progress::{Progress, Stage};
use crate::base::words::printable;

/// A stage that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(200);

pub struct Console {
    quiet: bool,
    shows_bars: bool,
    /// The user's settings are in a config file, so a message must not respell them as flags.
    has_config: bool,
    bar: Mutex<Option<ProgressBar>>,
    /// How ids are written in CSV.
    pub cells: Cells,
}

impl Console {
    pub fn new(quiet: bool, cells: Cells, has_config: bool) -> Self {
        let shows_bars = !quiet && io::stderr().is_terminal();
        Self { quiet, shows_bars, has_config, bar: Mutex::default(), cells }
    }

    /// A message of the library's, ready to be shown on a terminal.
    pub fn spell(&self, message: &str) -> String {
        printable(&if self.has_config { message.into() } else { spelled(message) }).into()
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
        *lock(&self.bar) = Some(bar);
    }

    fn advance(&self, units: u64) {
        if let Some(bar) = &*lock(&self.bar) {
            bar.inc(units);
        }
    }

    fn finish(&self) {
        if let Some(bar) = lock(&self.bar).take() {
            bar.finish_and_clear();
        }
    }

    fn notice(&self, message: &str) {
        let print = || drop(writeln!(io::stderr(), "{}", self.spell(message)));
        match &*lock(&self.bar) {
            _ if self.quiet => {}
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    fn is_cancelled(&self) -> bool {
        signals::is_ending()
    }
}
