//! The timings in an earlier results folder, and ratios to them.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::base::cells::Cells;
use crate::base::error::{Error, Result};
use crate::base::machine::Machine;
use crate::input::read_small_text;
use crate::report::{BuildStage, Rate, THROUGHPUT_FILES};

pub struct Baseline {
    pub folder: PathBuf,
    pub description: String,
    rates: Vec<Rate>,
    builds: Vec<BuildStage>,
}

fn rows<T: DeserializeOwned>(path: &Path) -> Result<Vec<T>> {
    let text = read_small_text(path)?;
    let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
    reader.deserialize().collect::<Result<_, _>>().map_err(|error| {
        let message = format!("it is not as kspine wrote it ({error})");
        Error::input(&path.display().to_string(), None, message)
    })
}

impl Baseline {
    /// `name` is the folder as the config has it.
    pub fn read(name: &str, folder: &Path) -> Result<Self> {
        let [rates, builds, machine] = THROUGHPUT_FILES.map(|file| folder.join(file));
        if !rates.is_file() {
            return Err(Error::Invalid(format!(
                "there is no {}; a baseline is the results folder of a sweep that had [throughput]",
                rates.display()
            )));
        }
        let machine = read_small_text(&machine)
            .ok()
            .and_then(|text| serde_json::from_str::<Machine>(&text).ok());
        Ok(Self {
            folder: folder.to_owned(),
            description: format!(
                "{name}, from {}",
                machine.map_or("an unknown machine".into(), |machine| machine.to_string())
            ),
            rates: rows(&rates)?,
            builds: builds.is_file().then(|| rows(&builds)).transpose()?.unwrap_or_default(),
        })
    }

    /// The ratio of a speed to the baseline's, if the baseline timed the same work under the same name.
    pub fn of_rate(&self, now: &Rate) -> Option<f64> {
        let then = self.rates.iter().find(|then| {
            (then.strategy, then.distance, then.threads)
                == (now.strategy, now.distance, now.threads)
                && is_same([&then.dataset, &then.work], [&now.dataset, &now.work])
        })?;
        ratio(now.searches_per_second, then.searches_per_second)
    }

    pub fn of_stage(&self, now: &BuildStage) -> Option<f64> {
        let then = self.builds.iter().find(|then| {
            (&then.stage, then.threads) == (&now.stage, now.threads)
                && is_same([&then.dataset, &then.work], [&now.dataset, &now.work])
        })?;
        ratio(then.seconds, now.seconds)
    }
}

/// Each array is a dataset's name and the hash of its work. A baseline may have no hash.
fn is_same([then, its_work]: [&str; 2], [now, work]: [&str; 2]) -> bool {
    Cells::Guarded.read(then.as_bytes()) == now.as_bytes()
        && (its_work.is_empty() || its_work == work)
}

fn ratio(a: f64, b: f64) -> Option<f64> {
    Some((a / b * 1000.0).round() / 1000.0).filter(|ratio| ratio.is_finite())
}
