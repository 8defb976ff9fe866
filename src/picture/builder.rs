//! What a picture is drawn with, and its file.

use std::io::Write;
use std::path::Path;

use super::map;
use super::page::{Page, SIGNATURE};
use super::pen::Point;
use super::places::Places;
use super::sketch::Sketch;
use super::story::{Bisected, Story};
use crate::base::error::{Context, Error, Result};
use crate::base::progress::Progress;
use crate::disk::OutputFile;
use crate::input::starts_with;
use crate::search::Search;
use crate::store::Names;

/// Draws searches of one tree, as `kspine search --picture` does: the prediction, the numbered
/// queries, what each answer ruled out, and the target. A picture is under 2 MiB.
///
/// ```
/// use kspine::{Names, Picture, Search, Tree};
///
/// let tree = Tree::from_edges([("pump", "valve"), ("valve", "tank")])?;
/// let mut search = Search::new(&tree, "tank")?;
/// search.answer("valve")?;
/// let names = Names::new(&tree, [("tank", "North tank")])?;
/// assert!(Picture::new(&names, &()).svg(&search)?.contains("North tank"));
/// # Ok::<(), kspine::Error>(())
/// ```
#[must_use]
pub struct Picture<'a> {
    names: &'a Names<'a>,
    progress: &'a dyn Progress,
    places: Option<Vec<Point>>,
    bisected: Option<Bisected>,
}

impl<'a> Picture<'a> {
    /// For the tree that has these labels, which may be none. Unless it is given coordinates, it
    /// takes those of the EPANET file that the tree came from, or else lays out the paths between
    /// the queries.
    pub fn new(names: &'a Names<'a>, progress: &'a dyn Progress) -> Self {
        Self { names, progress, places: None, bisected: None }
    }

    pub(crate) fn of_bisection(names: &'a Names<'a>, bisected: Bisected) -> Self {
        Self { bisected: Some(bisected), ..Self::new(names, &()) }
    }

    /// Where the vertices lie, with x to the right and y upward.
    ///
    /// # Errors
    /// If most vertices have no place, or one has two, or one that is not finite.
    pub fn coordinates<S: AsRef<str>>(
        self,
        all: impl IntoIterator<Item = (S, [f64; 2])>,
    ) -> Result<Self> {
        let mut places = Places::new(self.names);
        all.into_iter()
            .try_for_each(|(id, point)| places.add(id.as_ref(), point))
            .map_err(Error::Invalid)?;
        Ok(Self { places: Some(places.finish(self.progress)?), ..self })
    }

    /// The same from a table of `vertex,x,y`, a Matrix Market array, or a DIMACS or EPANET file.
    ///
    /// # Errors
    /// If the file is none of these; or as for [`coordinates`](Self::coordinates).
    pub fn read_coordinates(self, path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { places: Some(Places::read(self.names, path.as_ref(), self.progress)?), ..self })
    }

    fn own_places(&self) -> Option<Vec<Point>> {
        let tree = Some(self.names.tree).filter(|tree| tree.info().format == "epanet")?;
        let path = Some(Path::new(&tree.source)).filter(|path| path.is_file());
        let places = path.and_then(|path| Places::read(self.names, path, self.progress).ok());
        if places.is_none() {
            self.progress.notice(
                "the network's own coordinates are not at hand, so the picture is no map; for one, \
                 give `coordinates = …`",
            );
        }
        places
    }

    /// The search as far as it has come.
    ///
    /// # Errors
    /// If the search is of another tree.
    pub fn svg(&self, search: &Search<'_>) -> Result<String> {
        search.tree().check_same(self.names.tree, "the picture is")?;
        let (story, own) =
            (&Story::new(search), self.places.is_none().then(|| self.own_places()).flatten());
        let page = Page { story, names: self.names, bisected: self.bisected.as_ref() };
        Ok(match self.places.as_ref().or(own.as_ref()) {
            Some(places) => page.svg(map::panels(story, places), false),
            None => {
                let sketch = Sketch::new(story);
                let panel = sketch.panel(|vertex, most| page.name(vertex, most));
                page.svg(vec![panel], !sketch.skeleton.is_whole)
            }
        })
    }

    /// Fails unless a picture can be written there, and replaces nothing but an earlier one.
    pub(crate) fn claim(path: &Path) -> Result<OutputFile> {
        if path.extension().is_none_or(|own| !own.eq_ignore_ascii_case("svg")) {
            let message = format!("a picture is SVG, so its name must end in .svg, not {path:?}");
            return Err(Error::Invalid(message));
        }
        OutputFile::create(path, |path| starts_with(path, SIGNATURE.as_bytes()))
    }

    /// Writes what [`svg`](Self::svg) has returned to a file, which appears whole or not at all.
    ///
    /// # Errors
    /// If the name does not end in `.svg`, or a file of that name is not an earlier picture.
    pub fn save(svg: &str, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let mut file = Self::claim(path)?;
        file.write_all(svg.as_bytes()).doing("write", path)?;
        file.finish()
    }
}
