//! The timings in an earlier results folder, and ratios to them.

use std::path::Path;

use serde::de::DeserializeOwned;

use crate::base::cells::Cells;
use crate::base::error::{Error, Result};
use crate::base::machine::Machine;
use crate::base::progress::Progress;
use crate::input::read_small_text;
use crate::report::{BuildStage, Rate, THROUGHPUT_FILES, Throughput};

pub struct Baseline {
    description: String,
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
            description: format!(
                "{name}, from {}",
                machine.map_or("an unknown machine".into(), |own| own.to_string())
            ),
            rates: rows(&rates)?,
            builds: builds.is_file().then(|| rows(&builds)).transpose()?.unwrap_or_default(),
        })
    }

    /// Gives each timing its ratio, if the baseline has the same work under the same name.
    pub fn compare(&self, now: &mut Throughput, progress: &dyn Progress) {
        let is_same = |then: (&String, &String), now: (&String, &String)| {
            Cells::Guarded.read(then.0.as_bytes()) == now.0.as_bytes()
                && (then.1.is_empty() || then.1 == now.1)
        };
        let ratio =
            |speed: f64| Some((speed * 1000.0).round() / 1000.0).filter(|ratio| ratio.is_finite());
        for rate in &mut now.rates {
            let then = self.rates.iter().find(|then| {
                (then.strategy, then.distance, then.threads)
                    == (rate.strategy, rate.distance, rate.threads)
                    && is_same((&then.dataset, &then.work), (&rate.dataset, &rate.work))
            });
            rate.over_baseline =
                then.and_then(|then| ratio(rate.searches_per_second / then.searches_per_second));
        }
        for stage in &mut now.builds {
            let then = self.builds.iter().find(|then| {
                (&then.stage, then.threads) == (&stage.stage, stage.threads)
                    && is_same((&then.dataset, &then.work), (&stage.dataset, &stage.work))
            });
            stage.over_baseline = then.and_then(|then| ratio(then.seconds / stage.seconds));
        }
        if let lacking @ 1.. = now.rates.iter().filter(|rate| rate.over_baseline.is_none()).count()
        {
            progress.notice(&format!(
                "the baseline lacks {lacking} of the {} rates, or has them for another graph, \
                 tree or oracle",
                now.rates.len()
            ));
        }
        now.baseline = Some(self.description.clone());
    }
}
