//! The journal: a line of JSON that names the tree and the search, then one for each answer or
//! undo. Lines are only ever appended, and each is flushed to the device.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::base::error::{Context, Error, Result};
use crate::base::progress::Progress;
use crate::disk::folder_of;
use crate::store::Tree;

const VERSION: u32 = 1;
const MAGIC: &[u8] = br#"{"kspine_journal":"#;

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
        let mut journal = Self { file, path, answers: HashMap::new() };
        match journal.file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                return Err(journal.refuse(None, "another search is using this journal"));
            }
            locked => locked.map_err(std::io::Error::from).doing("lock", path)?,
        }
        let mut text = Vec::new();
        (&journal.file).take(MAGIC.len() as u64).read_to_end(&mut text).doing("read", path)?;
        if !MAGIC.starts_with(&text) {
            return Err(Error::Occupied { path: path.to_owned() });
        }
        journal.file.read_to_end(&mut text).doing("read", path)?;

        let info = tree.info();
        let header = json!({
            "kspine_journal": VERSION,
            "graph_hash": info.graph_hash,
            "root": info.root,
            "search": settings,
        });
        let whole = memchr::memrchr(b'\n', &text).map_or(0, |at| at + 1);
        for (line, number) in text[..whole].split_inclusive(|&byte| byte == b'\n').zip(1..) {
            let damaged =
                |_| journal.refuse(Some(number), "the line is damaged; mend it or remove it");
            if number == 1 {
                journal.check_header(&serde_json::from_slice(line).map_err(damaged)?, &header)?;
            } else if !line.trim_ascii().is_empty() {
                let line = serde_json::from_slice(line).map_err(damaged)?;
                if let Line::Answer { vertex, .. } = &line {
                    tree.vertex(vertex)
                        .map_err(|error| journal.refuse(Some(number), error.to_string()))?;
                }
                journal.apply(line);
            }
        }
        if whole < text.len() {
            journal.file.set_len(whole as u64).doing("write", path)?;
            progress.notice(&format!(
                "The last line of {} was cut short, and has been dropped.",
                path.display()
            ));
        }
        if whole == 0 {
            journal.append(&header)?;
            File::open(folder_of(path))
                .and_then(|folder| folder.sync_all())
                .doing("write", path)?;
        }
        Ok(journal)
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

    fn append(&mut self, line: &Value) -> Result<()> {
        self.file
            .write_all(format!("{line}\n").as_bytes())
            .and_then(|()| self.file.sync_data())
            .doing("write", self.path)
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
