//! The journal: a line of JSON that names the tree and the search, then one for each answer or
//! undo. Lines are only ever appended, and each is flushed to the device.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::journal_text::Spelling;
use crate::base::error::{Context, Error, Result};
use crate::base::progress::Progress;
use crate::disk::{Lock, flush, folder_of, try_lock};
use crate::store::Tree;

const VERSION: u32 = 1;
const MAGIC: &str = r#"{"kspine_journal":"#;

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
enum Line {
    Answer {
        vertex: String,
        /// `null` for *here*. It is never left out.
        #[serde(deserialize_with = "Option::deserialize")]
        answer: Option<String>,
    },
    Undo {
        undo: String,
    },
}

pub struct Journal<'a> {
    file: File,
    path: &'a Path,
    spelling: Spelling,
    answers: HashMap<String, String>,
}

impl<'a> Journal<'a> {
    /// Opens or starts the journal of the search with these settings.
    pub fn open(
        path: &'a Path,
        tree: &Tree,
        settings: Value,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let file =
            File::options().read(true).append(true).create(true).open(path).doing("open", path)?;
        let name = path.display().to_string();
        match try_lock(&file).doing("lock", path)? {
            Lock::Held => {}
            Lock::Taken => {
                return Err(Error::input(&name, None, "another search is using this journal"));
            }
            Lock::Unsupported => progress.notice(&format!(
                "{name} cannot be locked on this file system, so run one search at a time with it."
            )),
        }
        let mut bytes = Vec::new();
        (&file).take(4 * MAGIC.len() as u64).read_to_end(&mut bytes).doing("read", path)?;
        let spelling = Spelling::of(&bytes);
        let start = spelling.decode(&bytes);
        if !MAGIC.starts_with(&start) && !start.starts_with(MAGIC) {
            return Err(Error::Occupied { path: path.to_owned() });
        }
        (&file).read_to_end(&mut bytes).doing("read", path)?;
        let (mut journal, text) =
            (Self { file, path, spelling, answers: HashMap::new() }, spelling.decode(&bytes));

        let info = tree.info();
        let header = json!({
            "kspine_journal": VERSION,
            "graph_hash": info.graph_hash,
            "root": info.root,
            "search": settings,
        });
        // A last line without its end is whole if it is JSON, since each line is one object.
        let ended = text.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let is_whole = serde_json::from_str::<Value>(&text[ended..]).is_ok();
        let whole = if is_whole { &text } else { &text[..ended] };
        for (line, number) in whole.replace("\r\n", "\n").split(['\n', '\r']).zip(1..) {
            if !line.trim().is_empty() {
                journal.replay(line, number, &header, tree)?;
            }
        }
        if !text[whole.len()..].trim().is_empty() {
            journal.file.set_len(spelling.length(whole)).doing("write", path)?;
            progress
                .notice(&format!("The last line of {name} was cut short, and has been dropped."));
        }
        if is_whole {
            journal.write("\n")?;
        } else if whole.is_empty() {
            journal.append(&header)?;
            File::open(folder_of(path)).and_then(|folder| flush(&folder)).doing("write", path)?;
        }
        Ok(journal)
    }

    fn replay(&mut self, line: &str, number: u64, header: &Value, tree: &Tree) -> Result<()> {
        let damaged = |_| self.refuse(Some(number), "the line is damaged; mend it or remove it");
        if number == 1 {
            return self.check_header(&serde_json::from_str(line).map_err(damaged)?, header);
        }
        let line = serde_json::from_str(line).map_err(damaged)?;
        if let Line::Answer { vertex, .. } = &line {
            tree.vertex(vertex).map_err(|error| self.refuse(Some(number), error.to_string()))?;
        }
        self.apply(line);
        Ok(())
    }

    fn check_header(&self, found: &Value, wanted: &Value) -> Result<()> {
        if let Some(version) =
            found["kspine_journal"].as_u64().filter(|&version| version > VERSION.into())
        {
            return Err(Error::NewerFormat { path: self.path.to_owned(), version: version as u32 });
        }
        if ["graph_hash", "root"].iter().any(|key| found[key] != wanted[key]) {
            return Err(self
                .refuse(None, "the journal is from another tree: the graph or its root differs"));
        }
        let settings = wanted["search"].as_object().into_iter().flatten();
        match settings
            .map(|(key, now)| (key, &found["search"][key], now))
            .find(|(_, then, now)| then != now)
        {
            Some((key, then, now)) => Err(self.refuse(
                None,
                format!(
                    "the journal is from another search, whose {key} was {then}, not {now}; \
                     repeat that command, or start a new journal"
                ),
            )),
            None => Ok(()),
        }
    }

    pub fn refuse(&self, line: Option<u64>, message: impl Into<String>) -> Error {
        Error::input(&self.path.display().to_string(), line, message)
    }

    fn apply(&mut self, line: Line) {
        match line {
            Line::Answer { vertex, answer } => {
                self.answers.insert(vertex.clone(), answer.unwrap_or(vertex))
            }
            Line::Undo { undo } => self.answers.remove(&undo),
        };
    }

    fn write(&mut self, text: &str) -> Result<()> {
        let written = self.file.write_all(&self.spelling.encode(text));
        written.and_then(|()| flush(&self.file)).doing("write", self.path)
    }

    fn append(&mut self, line: &Value) -> Result<()> {
        self.write(&format!("{line}\n"))
    }

    fn record(&mut self, line: Line) -> Result<()> {
        self.append(&json!(line))?;
        self.apply(line);
        Ok(())
    }

    pub fn answer_at(&self, vertex: &str) -> Option<&str> {
        self.answers.get(vertex).map(String::as_str)
    }

    pub fn add(&mut self, vertex: &str, answer: &str) -> Result<()> {
        self.record(Line::Answer {
            vertex: vertex.into(),
            answer: (answer != vertex).then(|| answer.into()),
        })
    }

    pub fn take_back(&mut self, vertex: &str) -> Result<()> {
        self.record(Line::Undo { undo: vertex.into() })
    }
}
