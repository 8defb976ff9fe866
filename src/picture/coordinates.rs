//! Collects and checks the coordinates of a tree's vertices, and fills in any that are missing.

use std::path::Path;

use super::canvas::Vec2;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::counted;
use crate::input::read_coordinates;
use crate::store::Names;
use crate::tree::Vertex;

const MISSING: Vec2 = [f64::NAN; 2];

/// The coordinates that have been given so far, indexed by vertex.
pub struct CoordinateTable<'a> {
    names: &'a Names<'a>,
    points: Vec<Vec2>,
}

impl<'a> CoordinateTable<'a> {
    pub fn new(names: &'a Names<'a>) -> Self {
        Self { names, points: vec![MISSING; names.tree.tables().shape.len() as usize] }
    }

    /// Reads a file of coordinates, and returns a position for every vertex.
    pub fn read(names: &'a Names<'a>, path: &Path, progress: &dyn Progress) -> Result<Vec<Vec2>> {
        // The rows of an array are numbered from 0 if the tree has a vertex "0", and else from 1.
        let (mut coordinates, first) =
            (Self::new(names), u64::from(names.tree.find("0").is_none()));
        let numbers = first..first + names.tree.info().vertices;
        let has_latitudes =
            read_coordinates(path, numbers, &mut |id, point| coordinates.add(id, point))?;
        let known = || coordinates.points.iter().map(|point| point[1]).filter(|y| !y.is_nan());
        // A degree of longitude shrinks toward the poles, so x is scaled by the cosine of the mean
        // latitude. Coordinates that are not in degrees are left as they are.
        if has_latitudes && known().all(|y| y.abs() <= 90.0) {
            let scale = libm::cos((known().sum::<f64>() / known().count() as f64).to_radians());
            for point in &mut coordinates.points {
                point[0] *= scale;
            }
        }
        let name = path.display().to_string();
        coordinates.finish(progress).map_err(|error| Error::input(&name, None, error.to_string()))
    }

    /// Records a vertex's position. An id that is not in the tree is ignored, since it may belong
    /// to another component of the graph.
    pub fn add(&mut self, id: &str, point: Vec2) -> Result<(), String> {
        let Some(stored) = self.names.known(id).map(|vertex| &mut self.points[vertex.index()])
        else {
            return Ok(());
        };
        if !point.iter().all(|coordinate| coordinate.abs() < 1e100) {
            return Err(format!("{id:?} is at {point:?}, which is no place"));
        } else if !stored[0].is_nan() && *stored != point {
            return Err(format!("{id:?} has two places"));
        }
        *stored = point;
        Ok(())
    }

    /// Returns a position for every vertex. A vertex without one gets its parent's position, and
    /// a root without one gets the first position that is known. It is an error if more than half
    /// of the vertices have no position.
    pub fn finish(mut self, progress: &dyn Progress) -> Result<Vec<Vec2>> {
        let (tree, points) = (self.names.tree, &mut self.points);
        let lacking = || {
            (0..points.len() as u32).map(Vertex).filter(|vertex| points[vertex.index()][0].is_nan())
        };
        let Some(example) = lacking().next() else { return Ok(self.points) };
        let count = lacking().count();
        let lack = format!(
            "{} no coordinates, such as {:?}",
            counted(count as u64, "vertex has", "vertices have"),
            tree.id(example)
        );
        let first = points.iter().copied().find(|point| !point[0].is_nan());
        let first = first
            .filter(|_| 2 * count <= points.len())
            .ok_or_else(|| Error::Invalid(lack.clone()))?;
        progress.notice(&format!("{lack}; each is drawn at a vertex near it"));
        let shape = tree.tables().shape;
        for vertex in shape.vertices() {
            if points[vertex.index()][0].is_nan() {
                points[vertex.index()] =
                    shape.parent(vertex).map_or(first, |above| points[above.index()]);
            }
        }
        Ok(self.points)
    }
}
