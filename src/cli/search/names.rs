//! Labels for vertices, to show beside their ids and to accept in their place.

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::{counted, did_you_mean};
use crate::input::{SideTable, Strings};
use crate::store::Tree;
use crate::tree::Vertex;

pub struct Names<'a> {
    tree: &'a Tree,
    labels: Strings,
    /// Each vertex's index into `labels`. Empty if there is no file.
    label_of: Vec<Option<u32>>,
}

impl<'a> Names<'a> {
    pub fn read(
        tree: &'a Tree,
        path: Option<&Path>,
        encoding: Option<&str>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let mut names = Self { tree, labels: Strings::default(), label_of: Vec::new() };
        let Some(path) = path else { return Ok(names) };
        names.label_of.resize(tree.info().tree_vertices as usize, None);
        let table = SideTable {
            names: [&["vertex", "id", "node", "taxid"], &["name", "label", "description"]],
            is_data: &|[id, _]| tree.find(id).is_some(),
            free_text: true,
            encoding,
        };
        let mut unused = 0;
        let guessed = table.read(path, |[id, label], class| {
            match tree.find(id).map(|vertex| &mut names.label_of[vertex.index()]) {
                Some(_) if label.is_empty() => {}
                // A taxon has many names, of which the scientific one is shown.
                Some(slot) if slot.is_none() || class == Some("scientific name") => {
                    *slot = Some(names.labels.len() as u32);
                    names.labels.push(label.as_bytes());
                }
                Some(_) if class.is_some() => {}
                _ => unused += 1,
            }
            Ok(())
        })?;
        let file = path.display().to_string();
        if names.labels.len() == 0 {
            return Err(Error::input(
                &file,
                None,
                "no row starts with a vertex of the tree; expected rows of vertex,name",
            ));
        }
        if guessed {
            progress.notice(&format!(
                "{file}: it is not UTF-8 and was read as windows-1252; if the names look wrong, \
                 give --encoding"
            ));
        }
        if unused > 0 {
            progress.notice(&format!(
                "{file}: {} for no vertex of the tree, or for one already named",
                counted(unused, "row is", "rows are")
            ));
        }
        Ok(names)
    }

    pub fn label(&self, vertex: Vertex) -> Option<&str> {
        std::str::from_utf8(self.labels.get((*self.label_of.get(vertex.index())?)? as usize)).ok()
    }

    /// The id, and the label if there is one. Control characters would garble a terminal.
    pub fn show(&self, vertex: Vertex) -> String {
        let id = self.tree.id(vertex);
        self.label(vertex)
            .map_or(id.to_owned(), |label| format!("{id} ({label})"))
            .replace(char::is_control, " ")
    }

    pub fn show_id(&self, id: &str) -> String {
        self.tree.find(id).map_or(id.to_owned(), |vertex| self.show(vertex))
    }

    pub fn show_query(&self, vertex: &str, answer: &str) -> String {
        format!(
            "{} -> {}",
            self.show_id(vertex),
            if vertex == answer { "here".into() } else { self.show_id(answer) }
        )
    }

    /// The one of `among` that has `text` as its id or else, in any case, as its label.
    pub fn pick(
        &self,
        text: &str,
        among: impl Iterator<Item = Vertex> + Clone,
    ) -> Result<Option<Vertex>> {
        if let Some(vertex) =
            self.tree.find(text).filter(|&vertex| among.clone().any(|other| other == vertex))
        {
            return Ok(Some(vertex));
        }
        let lower = text.to_lowercase();
        let is_named = |vertex: &Vertex| {
            self.label(*vertex)
                .is_some_and(|label| label.len() == lower.len() && label.to_lowercase() == lower)
        };
        match among.filter(is_named).take(6).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [vertex] => Ok(Some(vertex)),
            ref several => {
                let ids: Vec<_> = several.iter().map(|&vertex| self.tree.id(vertex)).collect();
                Err(Error::Invalid(format!(
                    "{text:?} names several vertices ({}); give the id",
                    ids.join(", ")
                )))
            }
        }
    }

    /// The nearest spellings among these vertices' ids and labels, as the end of a message.
    pub fn suggest(&self, text: &str, among: impl Iterator<Item = Vertex>) -> String {
        did_you_mean(
            text,
            among.flat_map(|vertex| self.label(vertex).into_iter().chain([self.tree.id(vertex)])),
        )
    }

    /// Any vertex of the tree, by its id or its label.
    pub fn resolve(&self, text: &str) -> Result<Vertex> {
        if self.label_of.is_empty() || self.tree.find(text).is_some() {
            return self.tree.vertex(text);
        }
        let all = (0..self.label_of.len() as u32).map(Vertex);
        self.pick(text, all.clone())?.ok_or_else(|| Error::UnknownVertex {
            id: text.to_owned(),
            hint: self.suggest(text, all),
        })
    }
}
