//! The journal: a line of JSON that names the tree and the search, then one for each answer,
//! undo or change of settings. Lines are only ever appended, and each is flushed to the device.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::journal_header::{Restart, Settings, changes, check, inherit_command};
use super::journal_text::Spelling;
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
        /// `null` for *here*. It is never left out.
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
    /// Of the last answer at this vertex.
    Undo {
        undo: String,
    },
    Settings {
        search: Settings,
    },
}

pub struct Journal {
    file: File,
    path: PathBuf,
    spelling: Spelling,
    /// The settings that it last had, and those of the search now.
    settings: [Settings; 2],
}

impl Journal {
    /// Opens or starts the journal of the search with these settings. Returns the answers that
    /// stand, in their order.
    pub fn open(
        path: &Path,
        tree: &Tree,
        (settings, restart): (Settings, Restart),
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
        let spelling = Spelling::of(&bytes);
        let start = spelling.decode(&bytes);
        if !MAGIC.starts_with(&start) && !start.starts_with(MAGIC) {
            return Err(Error::Occupied { path: path.to_owned() });
        }
        (&file).read_to_end(&mut bytes).doing("read", path)?;
        let (text, mut replies) = (spelling.decode(&bytes), Vec::new());

        let info = tree.info();
        let mut header = json!({
            "kspine_journal": VERSION,
            "graph_hash": info.graph_hash,
            "root": info.root,
            "search": settings,
        });
        info.method().key().into_iter().for_each(|method| header["tree"] = method.into());
        let settings = [settings.clone(), settings];
        let mut journal = Self { file, path: path.to_owned(), spelling, settings };
        // A last line without its end is whole if it is JSON, since each line is one object.
        let ended = text.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let is_whole = serde_json::from_str::<Value>(&text[ended..]).is_ok();
        let whole = if is_whole { &text } else { &text[..ended] };
        for (line, number) in whole.replace("\r\n", "\n").split(['\n', '\r']).zip(1..) {
            if !line.trim().is_empty() {
                journal.replay((line, number), &header, tree, &mut replies)?;
            }
        }
        // Without answers to keep, a bisection's journal fits any settings.
        if restart == Restart::Unavailable || (restart == Restart::NotAsked && !replies.is_empty())
        {
            let [then, now] = &mut journal.settings;
            inherit_command(then, now);
            check(then, now, restart).map_err(|message| journal.refuse(None, message))?;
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
        if restart == Restart::Asked {
            replies.drain(..).rev().try_for_each(|reply| journal.take_back(tree.id(reply.0)))?;
        }
        Ok((journal, replies))
    }

    fn replay(
        &mut self,
        (line, number): (&str, u64),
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
            self.settings[0] = found["search"].as_object().cloned().unwrap_or_default();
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
                replies.iter().rposition(|reply| reply.0 == vertex).map(|at| replies.remove(at));
            }
            Line::Settings { search } => self.settings[0] = search,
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

    /// Records the search's settings, if they are not those that the journal had.
    pub fn note_settings(&mut self, has_answers: bool, progress: &dyn Progress) -> Result<()> {
        let changed = changes(&self.settings[0], &self.settings[1]);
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
        self.append(&Line::Settings { search: self.settings[1].clone() })
    }

    pub fn refuse(&self, line: Option<u64>, message: impl Into<String>) -> Error {
        Error::input(&self.path.display().to_string(), line, message)
    }

    fn write(&mut self, text: &str) -> Result<()> {
        let length = self.file.metadata().doing("write", &self.path)?.len();
        let written =
            self.file.write_all(&self.spelling.encode(text)).and_then(|()| flush(&self.file));
        // Half a line would spoil the next one, if the caller tries again.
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
    // Closing the file would leave it locked while a child that has been forked still has it open.
    fn drop(&mut self) {
        let _ = self.file.unlock();
    }
}
