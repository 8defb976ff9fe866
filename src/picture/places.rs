//! The coordinates of a tree's vertices.

use std::path::Path;

use super::pen::Point;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::counted;
use crate::input::read_coordinates;
use crate::store::Names;
use crate::tree::Vertex;

const NOWHERE: Point = [f64::NAN; 2];

/// As they are gathered.
pub struct Places<'a> {
    names: &'a Names<'a>,
    points: Vec<Point>,
}

impl<'a> Places<'a> {
    pub fn new(names: &'a Names<'a>) -> Self {
        Self { names, points: vec![NOWHERE; names.tree.tables().shape.len() as usize] }
    }

    pub fn read(names: &'a Names<'a>, path: &Path, progress: &dyn Progress) -> Result<Vec<Point>> {
        let (mut places, first) = (Self::new(names), u64::from(names.tree.find("0").is_none()));
        let numbers = first..first + names.tree.info().vertices;
        let has_latitudes =
            read_coordinates(path, numbers, &mut |id, point| places.add(id, point))?;
        let known = || places.points.iter().map(|point| point[1]).filter(|own| !own.is_nan());
        // A degree of longitude shrinks toward the poles. Other units are left as they are.
        if has_latitudes && known().all(|own| own.abs() <= 90.0) {
            let scale = libm::cos((known().sum::<f64>() / known().count() as f64).to_radians());
            places.points.iter_mut().for_each(|point| point[0] *= scale);
        }
        let name = path.display().to_string();
        places.finish(progress).map_err(|error| Error::input(&name, None, error.to_string()))
    }

    /// What is not in the tree is passed over, since a graph may have other components.
    pub fn add(&mut self, id: &str, point: Point) -> Result<(), String> {
        let Some(own) = self.names.known(id).map(|vertex| &mut self.points[vertex.index()]) else {
            return Ok(());
        };
        if !point.iter().all(|own| own.abs() < 1e100) {
            return Err(format!("{id:?} is at {point:?}, which is no place"));
        } else if !own[0].is_nan() && *own != point {
            return Err(format!("{id:?} has two places"));
        }
        *own = point;
        Ok(())
    }

    /// A few vertices may lack a place, and get that of the nearest one above.
    pub fn finish(mut self, progress: &dyn Progress) -> Result<Vec<Point>> {
        let (tree, points) = (self.names.tree, &mut self.points);
        let lacking =
            || (0..points.len() as u32).map(Vertex).filter(|own| points[own.index()][0].is_nan());
        let Some(example) = lacking().next() else { return Ok(self.points) };
        let count = lacking().count();
        let lack = format!(
            "{} no coordinates, such as {:?}",
            counted(count as u64, "vertex has", "vertices have"),
            tree.id(example)
        );
        let first = points.iter().copied().find(|own| !own[0].is_nan());
        let first = first
            .filter(|_| 2 * count <= points.len())
            .ok_or_else(|| Error::Invalid(lack.clone()))?;
        progress.notice(&format!("{lack}; each is drawn at a vertex near it"));
        let shape = tree.tables().shape;
        for own in shape.vertices() {
            if points[own.index()][0].is_nan() {
                points[own.index()] =
                    shape.parent(own).map_or(first, |above| points[above.index()]);
            }
        }
        Ok(self.points)
    }
}
