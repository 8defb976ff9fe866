//! Labels for vertices, to show beside their ids and to accept in their place.
//!
//! Finding a vertex by its label is a binary search in an index of hashes, which is built on first
//! use.

use std::path::Path;
use std::sync::OnceLock;

use twox_hash::XxHash3_64;

use super::Tree;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::{counted, did_you_mean, printable};
use crate::input::{Role, SideTable, Strings, TableFile, real};
use crate::tree::Vertex;

const ID_NAMES: [&str; 10] =
    ["vertex", "id", "node", "taxid", "uid", "wnid", "synset", "key", "code", "index"];
const LABEL_NAMES: [&str; 8] =
    ["name", "label", "description", "title", "taxon", "class", "words", "text"];

/// Labels for a tree's vertices, to show beside their ids and to accept in their place.
///
/// ```
/// let tree = kspine::Tree::from_edges([(1, 2), (2, 3)])?;
/// let names = kspine::Names::new(&tree, [("2", "Main valve")])?;
/// assert_eq!((names.label("2"), names.resolve("main valve")?), (Some("Main valve"), "2"));
/// # Ok::<(), kspine::Error>(())
/// ```
pub struct Names<'a> {
    pub(crate) tree: &'a Tree,
    labels: Strings,
    /// For each vertex, the index of its label in `labels`. The list is empty if no vertex has a
    /// label.
    label_of: Vec<Option<u32>>,
    /// The labelled vertices, each with the hash of its label in lower case, sorted by that hash.
    by_label: OnceLock<Vec<(u64, Vertex)>>,
}

fn hash(lower: &str) -> u64 {
    XxHash3_64::oneshot(lower.as_bytes())
}

impl<'a> Names<'a> {
    /// Labels from pairs of an id and a label. If a vertex is given several labels, the last is
    /// used.
    ///
    /// # Errors
    /// If an id is not a vertex of the tree.
    pub fn new<S: AsRef<str>>(
        tree: &'a Tree,
        labels: impl IntoIterator<Item = (S, S)>,
    ) -> Result<Self> {
        let mut names = Self::none(tree);
        for (id, label) in labels {
            names.set(tree.vertex(id.as_ref())?, label.as_ref());
        }
        Ok(names)
    }

    /// Labels from a table of `vertex,name`, or from NCBI's `names.dmp`. Rows that name no vertex
    /// get a notice.
    ///
    /// # Errors
    /// If the file cannot be read as such a table.
    pub fn open(tree: &'a Tree, path: impl AsRef<Path>, progress: &dyn Progress) -> Result<Self> {
        let file = TableFile::detected(path.as_ref(), "names");
        Self::read(tree, Some(&file), progress)
    }

    /// The label of the vertex with this id, if it has one.
    pub fn label(&self, id: &str) -> Option<&str> {
        self.label_at(self.tree.find(id)?)
    }

    /// The id of the vertex that has `text` as its id or else, in any letter case, as its label.
    ///
    /// # Errors
    /// If no vertex has it, or several do.
    pub fn resolve(&self, text: &str) -> Result<&'a str> {
        Ok(self.tree.id(self.vertex(text)?))
    }

    pub(crate) fn none(tree: &'a Tree) -> Self {
        Self { tree, labels: Strings::default(), label_of: Vec::new(), by_label: OnceLock::new() }
    }

    fn set(&mut self, vertex: Vertex, label: &str) {
        self.label_of.resize(self.tree.info().tree_vertices as usize, None);
        self.label_of[vertex.index()] = Some(self.labels.len() as u32);
        self.labels.push(label.as_bytes());
    }

    /// Reads labels from `file`. If `file` is `None`, no vertex has a label.
    pub(crate) fn read(
        tree: &'a Tree,
        file: Option<&TableFile>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let mut names = Self::none(tree);
        let Some(file) = file else { return Ok(names) };
        let roles = [
            Role { names: &ID_NAMES, accepts: &|id| tree.find(id).is_some() },
            Role { names: &LABEL_NAMES, accepts: &|label| real(label.as_bytes()).is_none() },
        ];
        let mut unused = 0;
        SideTable::open(file, roles, true)?.read(progress, |[id, label], [class, _]| {
            match tree.find(id) {
                Some(_) if label.is_empty() => {}
                // NCBI's `names.dmp` lists many names for a taxon. Prefer the scientific name.
                Some(vertex)
                    if names.label_at(vertex).is_none() || class == Some("scientific name") =>
                {
                    names.set(vertex, label);
                }
                Some(_) if class.is_some() => {}
                _ => unused += 1,
            }
            Ok(())
        })?;
        let name = file.path.display().to_string();
        if names.labels.len() == 0 {
            let message = "no row starts with a vertex of the tree; expected rows of vertex,name, \
                           or give `names_columns = …`";
            return Err(Error::input(&name, None, message));
        }
        if unused > 0 {
            let rows = counted(unused, "row is", "rows are");
            progress.notice(&format!(
                "{name}: {rows} for no vertex of the tree, or for one already named"
            ));
        }
        Ok(names)
    }

    /// A hash of all the pairs of a vertex and its label, or `None` if no vertex has a label.
    pub(crate) fn fingerprint(&self) -> Option<u64> {
        let hash = |vertex: Vertex| {
            Some(XxHash3_64::oneshot_with_seed(vertex.0.into(), self.label_at(vertex)?.as_bytes()))
        };
        (0..self.label_of.len() as u32).map(Vertex).filter_map(hash).reduce(u64::wrapping_add)
    }

    pub(crate) fn label_at(&self, vertex: Vertex) -> Option<&str> {
        std::str::from_utf8(self.labels.get((*self.label_of.get(vertex.index())?)? as usize)).ok()
    }

    /// The vertex as `id (label)`, or just its id if it has no label. Control characters become
    /// spaces, since they would garble a terminal.
    pub(crate) fn show(&self, vertex: Vertex) -> String {
        let id = self.tree.id(vertex);
        self.label_at(vertex)
            .map_or(id.to_owned(), |label| format!("{id} ({label})"))
            .replace(char::is_control, " ")
    }

    pub(crate) fn show_id(&self, id: &str) -> String {
        self.tree.find(id).map_or(printable(id).into_owned(), |vertex| self.show(vertex))
    }

    /// The vertex in `among` whose id is `text`, or else whose label is `text` in any letter case.
    /// Fails if several of the vertices have that label.
    pub(crate) fn pick(
        &self,
        text: &str,
        among: impl Iterator<Item = Vertex> + Clone,
    ) -> Result<Option<Vertex>> {
        if let Some(vertex) =
            self.tree.find(text).filter(|&vertex| among.clone().any(|other| other == vertex))
        {
            return Ok(Some(vertex));
        }
        self.only(
            text,
            self.labelled(text).filter(|&vertex| among.clone().any(|other| other == vertex)),
        )
    }

    /// The vertices whose label is `text`, ignoring letter case.
    fn labelled(&self, text: &str) -> impl Iterator<Item = Vertex> {
        let lower = |vertex: Vertex| self.label_at(vertex).map(str::to_lowercase);
        let index = self.by_label.get_or_init(|| {
            let vertices = (0..self.label_of.len() as u32).map(Vertex);
            let mut index: Vec<_> =
                vertices.filter_map(|vertex| Some((hash(&lower(vertex)?), vertex))).collect();
            index.sort_unstable();
            index
        });
        let text = text.to_lowercase();
        let wanted = hash(&text);
        let alike = index[index.partition_point(|entry| entry.0 < wanted)..]
            .iter()
            .take_while(move |entry| entry.0 == wanted);
        alike.map(|entry| entry.1).filter(move |&vertex| lower(vertex).as_ref() == Some(&text))
    }

    fn only(&self, text: &str, vertices: impl Iterator<Item = Vertex>) -> Result<Option<Vertex>> {
        match vertices.take(6).collect::<Vec<_>>()[..] {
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

    /// A "did you mean" ending for an error message, with the ids and labels in `among` that are
    /// spelled most like `text`.
    pub(crate) fn suggest(&self, text: &str, among: impl Iterator<Item = Vertex>) -> String {
        did_you_mean(
            text,
            among
                .flat_map(|vertex| self.label_at(vertex).into_iter().chain([self.tree.id(vertex)])),
        )
    }

    /// A vertex that has `text` as its id or its label.
    pub(crate) fn known(&self, text: &str) -> Option<Vertex> {
        self.tree.find(text).or_else(|| self.labelled(text).next())
    }

    /// The vertex whose id or label is `text`. Fails if there is none, or if the label is
    /// ambiguous.
    pub(crate) fn vertex(&self, text: &str) -> Result<Vertex> {
        match self.tree.find(text) {
            Some(vertex) => Ok(vertex),
            None if self.label_of.is_empty() => self.tree.vertex(text),
            None => self.only(text, self.labelled(text))?.ok_or_else(|| Error::UnknownVertex {
                id: text.to_owned(),
                hint: self.suggest(text, self.tree.tables().shape.vertices()),
            }),
        }
    }
}
