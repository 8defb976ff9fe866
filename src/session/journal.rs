//! The journal, a file that keeps a search's answers. Its first line of JSON names the tree and the
//! search, and each further line is an answer, an undo or a change of settings. Lines are only ever
//! appended, and each is flushed to the device.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::journal_header::{JournalSettings, Restart, changes, check, inherit_command};
use super::journal_text::TextEncoding;
use crate::base::error::{Context, Error, Result};
use crate::base::progress::Progress;
use crate::disk::{Lock, flush, folder_of, try_lock};
use crate::search::{Answer, Reply};
use crate::store::Tree;

const VERSION: u32 = 1;
const MAGIC: &str = r#"{"kspine_journal":"#;

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
enum Line {
    Answer {
        vertex: String,
        /// The neighbour, or `null` if the vertex is itself the target. The field is required.
        #[serde(deserialize_with = "Option::deserialize")]
        answer: Option<String>,
    },
    Under {
        vertex: String,
        under: bool,
    },
    Skip {
        skip: String,
    },
    /// Takes back the last answer at this vertex.
    Undo {
        undo: String,
    },
    Settings {
        search: JournalSettings,
    },
}

pub struct Journal {
    file: File,
    path: PathBuf,
    encoding: TextEncoding,
    /// The settings that the file last recorded when it was opened.
    recorded_settings: JournalSettings,
    /// The settings of the search that is running now.
    current_settings: JournalSettings,
}

impl Journal {
    /// Opens or starts the journal of the search with these settings. Also returns the answers that
    /// have not been undone, in their order.
    pub fn open(
        path: &Path,
        tree: &Tree,
        settings: JournalSettings,
        restart: Restart,
        progress: &dyn Progress,
    ) -> Result<(Self, Vec<Reply>)> {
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
        let encoding = TextEncoding::of(&bytes);
        let start = encoding.decode(&bytes);
        if !MAGIC.starts_with(&start) && !start.starts_with(MAGIC) {
            return Err(Error::Occupied { path: path.to_owned() });
        }
        (&file).read_to_end(&mut bytes).doing("read", path)?;
        let (text, mut replies) = (encoding.decode(&bytes), Vec::new());

        let info = tree.info();
        let mut header = json!({
            "kspine_journal": VERSION,
            "graph_hash": info.graph_hash,
            "root": info.root,
            "search": settings,
        });
        if let Some(method) = info.method().key() {
            header["tree"] = method.into();
        }
        let mut journal = Self {
            file,
            path: path.to_owned(),
            encoding,
            recorded_settings: settings.clone(),
            current_settings: settings,
        };
        // A last line without a line break is complete if it parses as JSON, since each line is one
        // object. Otherwise it was cut short.
        let ended = text.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let is_whole = serde_json::from_str::<Value>(&text[ended..]).is_ok();
        let whole = if is_whole { &text } else { &text[..ended] };
        for (line, number) in whole.replace("\r\n", "\n").split(['\n', '\r']).zip(1..) {
            if !line.trim().is_empty() {
                journal.replay(line, number, &header, tree, &mut replies)?;
            }
        }
        // A bisection's journal (where a restart is available) fits any settings if it has no
        // answers to keep.
        if restart == Restart::Unavailable || (restart == Restart::NotAsked && !replies.is_empty())
        {
            let (then, now) = (&journal.recorded_settings, &mut journal.current_settings);
            inherit_command(then, now);
            check(then, now, restart).map_err(|message| journal.refuse(None, message))?;
        }
        if !text[whole.len()..].trim().is_empty() {
            journal.file.set_len(encoding.length(whole)).doing("write", path)?;
            progress
                .notice(&format!("The last line of {name} was cut short, and has been dropped."));
        }
        if is_whole {
            journal.write("\n")?;
        } else if whole.is_empty() {
            journal.append(&header)?;
            File::open(folder_of(path)).and_then(|folder| flush(&folder)).doing("write", path)?;
        }
        if restart == Restart::Asked {
            replies.drain(..).rev().try_for_each(|reply| journal.take_back(tree.id(reply.0)))?;
        }
        Ok((journal, replies))
    }

    fn replay(
        &mut self,
        line: &str,
        number: u64,
        header: &Value,
        tree: &Tree,
        replies: &mut Vec<Reply>,
    ) -> Result<()> {
        let damaged = |_| self.refuse(Some(number), "the line is damaged; mend it or remove it");
        let find = |id: &str| {
            tree.vertex(id).map_err(|error| self.refuse(Some(number), error.to_string()))
        };
        if number == 1 {
            let found = serde_json::from_str(line).map_err(damaged)?;
            self.check_header(&found, header)?;
            self.recorded_settings = found["search"].as_object().cloned().unwrap_or_default();
            return Ok(());
        }
        match serde_json::from_str(line).map_err(damaged)? {
            Line::Answer { vertex, answer } => {
                replies.push((
                    find(&vertex)?,
                    Answer::Toward(find(answer.as_ref().unwrap_or(&vertex))?),
                ));
            }
            Line::Under { vertex, under } => replies.push((find(&vertex)?, Answer::under(under))),
            Line::Skip { skip } => replies.push((find(&skip)?, Answer::Skip)),
            Line::Undo { undo } => {
                let vertex = find(&undo)?;
                if let Some(at) = replies.iter().rposition(|reply| reply.0 == vertex) {
                    replies.remove(at);
                }
            }
            Line::Settings { search } => self.recorded_settings = search,
        }
        Ok(())
    }

    fn check_header(&self, found: &Value, wanted: &Value) -> Result<()> {
        if let Some(version) =
            found["kspine_journal"].as_u64().filter(|&version| version > VERSION.into())
        {
            return Err(Error::NewerFormat { path: self.path.clone(), version: version as u32 });
        }
        if ["graph_hash", "root", "tree"].iter().any(|key| found[key] != wanted[key]) {
            return Err(self.refuse(
                None,
                "the journal is from another tree: the graph, its root or its kind of tree differs",
            ));
        }
        Ok(())
    }

    /// Appends the search's settings, if they differ from those that the journal last recorded.
    pub fn note_settings(&mut self, has_answers: bool, progress: &dyn Progress) -> Result<()> {
        let changed = changes(&self.recorded_settings, &self.current_settings);
        if changed.is_empty() {
            return Ok(());
        }
        let (command, others): (Vec<_>, Vec<_>) =
            changed.into_iter().partition(|key| key == "test" || key == "measure");
        if has_answers && !command.is_empty() {
            progress.notice(
                "The journal does not say which command gave its answers. If it was another one, \
                 give `restart = true`.",
            );
        }
        if has_answers && !others.is_empty() {
            let others = others.join(", ").replace('_', " ");
            progress
                .notice(&format!("The journal's answers are kept, under new settings: {others}."));
        }
        self.append(&Line::Settings { search: self.current_settings.clone() })
    }

    pub fn refuse(&self, line: Option<u64>, message: impl Into<String>) -> Error {
        Error::input(&self.path.display().to_string(), line, message)
    }

    fn write(&mut self, text: &str) -> Result<()> {
        let length = self.file.metadata().doing("write", &self.path)?.len();
        let written =
            self.file.write_all(&self.encoding.encode(text)).and_then(|()| flush(&self.file));
        // A failed write is cut off again, since half a line would spoil the next line if the
        // caller retries.
        written.inspect_err(|_| _ = self.file.set_len(length)).doing("write", &self.path)
    }

    fn append(&mut self, line: &impl Serialize) -> Result<()> {
        self.write(&format!("{}\n", json!(line)))
    }

    pub fn add(&mut self, vertex: &str, answer: Answer<&str>) -> Result<()> {
        self.append(&match answer {
            Answer::Toward(next) => Line::Answer {
                vertex: vertex.into(),
                answer: (next != vertex).then(|| next.into()),
            },
            Answer::Skip => Line::Skip { skip: vertex.into() },
            _ => Line::Under { vertex: vertex.into(), under: answer == Answer::Yes },
        })
    }

    pub fn take_back(&mut self, vertex: &str) -> Result<()> {
        self.append(&Line::Undo { undo: vertex.into() })
    }
}

impl Drop for Journal {
    // Closing the file is not enough: it would stay locked while a forked child still has it open.
    fn drop(&mut self) {
        let _ = self.file.unlock();
    }
}
