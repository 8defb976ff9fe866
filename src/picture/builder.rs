//! `Picture`, the public entry point. It draws a search as a map if the vertices have coordinates
//! and as a schematic otherwise, and saves the SVG to a file.

use std::io::Write;
use std::path::Path;

use super::canvas::Vec2;
use super::coordinates::CoordinateTable;
use super::map;
use super::page::{Page, SIGNATURE};
use super::schematic::Schematic;
use super::summary::{Bisected, SearchSummary};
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
    coordinates: Option<Vec<Vec2>>,
    bisected: Option<Bisected>,
}

impl<'a> Picture<'a> {
    /// Prepares to draw searches of the tree that `names` belongs to. `names` need not hold any
    /// labels.
    ///
    /// Unless coordinates are given, the picture uses those of the EPANET file that the tree was
    /// read from. With no coordinates at all, it shows a schematic of the paths between the
    /// queries.
    pub fn new(names: &'a Names<'a>, progress: &'a dyn Progress) -> Self {
        Self { names, progress, coordinates: None, bisected: None }
    }

    pub(crate) fn of_bisection(names: &'a Names<'a>, bisected: Bisected) -> Self {
        Self { bisected: Some(bisected), ..Self::new(names, &()) }
    }

    /// Sets the coordinates of the vertices, with x to the right and y upward.
    ///
    /// # Errors
    /// If most vertices have no coordinates, or a vertex is given two different positions, or a
    /// coordinate is not finite.
    pub fn coordinates<S: AsRef<str>>(
        self,
        all: impl IntoIterator<Item = (S, [f64; 2])>,
    ) -> Result<Self> {
        let mut coordinates = CoordinateTable::new(self.names);
        all.into_iter()
            .try_for_each(|(id, point)| coordinates.add(id.as_ref(), point))
            .map_err(Error::Invalid)?;
        Ok(Self { coordinates: Some(coordinates.finish(self.progress)?), ..self })
    }

    /// Reads the coordinates from a table of `vertex,x,y`, a Matrix Market array, or a DIMACS or
    /// EPANET file.
    ///
    /// # Errors
    /// If the file is none of these; or as for [`coordinates`](Self::coordinates).
    pub fn read_coordinates(self, path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self {
            coordinates: Some(CoordinateTable::read(self.names, path.as_ref(), self.progress)?),
            ..self
        })
    }

    /// If the tree was read from an EPANET file, reads the coordinates in that file. Gives a notice
    /// if they cannot be read.
    fn epanet_coordinates(&self) -> Option<Vec<Vec2>> {
        let tree = Some(self.names.tree).filter(|tree| tree.info().format == "epanet")?;
        let path = Some(Path::new(&tree.source)).filter(|path| path.is_file());
        let coordinates =
            path.and_then(|path| CoordinateTable::read(self.names, path, self.progress).ok());
        if coordinates.is_none() {
            self.progress.notice(
                "the network's own coordinates are not at hand, so the picture is no map; for one, \
                 give `coordinates = …`",
            );
        }
        coordinates
    }

    /// Draws the search as SVG. The search need not have finished.
    ///
    /// # Errors
    /// If the search is of another tree.
    pub fn svg(&self, search: &Search<'_>) -> Result<String> {
        search.tree().check_same(self.names.tree, "the picture is")?;
        let summary = &SearchSummary::new(search);
        let from_epanet = if self.coordinates.is_none() { self.epanet_coordinates() } else { None };
        let page = Page { summary, names: self.names, bisected: self.bisected.as_ref() };
        Ok(match self.coordinates.as_ref().or(from_epanet.as_ref()) {
            Some(coordinates) => page.svg(map::panels(summary, coordinates), false),
            None => {
                let schematic = Schematic::new(summary);
                let panel = schematic.panel(|vertex, max_chars| page.name(vertex, max_chars));
                page.svg(vec![panel], !schematic.contracted.is_whole)
            }
        })
    }

    /// Opens the output file for a picture. Fails if the name does not end in `.svg`, if the file
    /// cannot be written, or if it would replace anything but an earlier picture.
    pub(crate) fn claim(path: &Path) -> Result<OutputFile> {
        if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("svg")) {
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
