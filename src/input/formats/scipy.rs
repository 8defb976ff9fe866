//! Reads the sparse matrices of SciPy's `save_npz`: a zip of arrays, which are streamed side by
//! side.
//!
//! Vertices count from 0, and the columns of a rectangular matrix come after its rows. A stored
//! zero is an edge, except in the layouts BSR and DIA, which pad with zeros. Repeated entries add
//! up.
//!
//! Many citation graphs are published as the arrays of a CSR matrix with one prefix, such as
//! `adj_indices`, and without the array `format`.

use std::io::{BufReader, Read};

use zip::ZipArchive;

use super::declared_vertices::Batches;
use crate::base::words::excerpt;
use crate::input::bytes::{Counted, Fault, Slice, open_zip};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{Keys, check_vertex_count, whole_number};
use crate::input::lengths::Repeats;
use crate::input::sheets::{Array, TypedCells};

type Zip<'a> = ZipArchive<Counted<'a, Slice>>;

/// Reads the elements of one array in the zip, one after another.
struct ArrayElements<'a> {
    name: String,
    array: Array,
    stream: Box<dyn Read + 'a>,
    /// How many elements have not yet been read into `cells`.
    left: u64,
    cells: TypedCells,
    taken: usize,
}

impl<'a> ArrayElements<'a> {
    fn new(zip: &'a mut Zip<'_>, prefix: &str, name: &str) -> Result<Self, Fault> {
        let name = format!("{prefix}{name}");
        let member = zip.by_name(&format!("{name}.npy"));
        let member =
            member.map_err(|error| format!("its array `{name}` cannot be read: {error}"))?;
        let mut stream = Box::new(BufReader::new(member));
        let array = Array::read(&mut stream)?;
        if array.is_fortran {
            return Err(format!("`{name}` is in Fortran's order; save the matrix as CSR").into());
        }
        let left = array.shape.iter().fold(1, |all: u64, &size| all.saturating_mul(size));
        Ok(Self { name, array, stream, left, cells: TypedCells::default(), taken: 0 })
    }

    fn len(&self) -> u64 {
        self.left + (self.cells.numbers.len() - self.taken) as u64
    }

    /// Moves to the next element, and returns its index in `cells`.
    #[inline]
    fn advance(&mut self) -> Result<usize, Fault> {
        if self.taken == self.cells.numbers.len() {
            let count = Some(self.left.min(1 << 12)).filter(|&count| count > 0);
            let count = count.ok_or_else(|| format!("its array `{}` is too short", self.name))?;
            self.cells.clear();
            self.array.take(&mut self.stream, count as usize, 1, 0, &mut self.cells)?;
            (self.left, self.taken) = (self.left - count, 0);
            // Read past the last element, so that the zip member's checksum is verified.
            if self.left == 0 && self.stream.read(&mut [0])? > 0 {
                return Err(format!("its array `{}` is too long", self.name).into());
            }
        }
        self.taken += 1;
        Ok(self.taken - 1)
    }

    fn text(&mut self) -> Result<Vec<u8>, Fault> {
        self.advance().map(|at| self.cells.spelled(at, &mut itoa::Buffer::new()).to_vec())
    }

    #[inline]
    fn index(&mut self) -> Result<u64, Fault> {
        let at = self.advance()?;
        let fault = |_| format!("its array `{}` has an element that is no index", self.name).into();
        u64::try_from(self.cells.numbers[at]).map_err(fault)
    }
}

struct Matrix<'a> {
    shape: [u64; 2],
    batches: Batches<'a>,
    /// The stored values. They are read only if they are the lengths, or tell padding from entries.
    values: Option<ArrayElements<'a>>,
    is_padded: bool,
}

impl Matrix<'_> {
    /// Adds the edge for the entry at `row` and `column`, whose value is the next stored value.
    #[inline]
    fn entry(&mut self, [row, column]: [u64; 2]) -> Result<(), Fault> {
        let (value, [rows, columns]) = (self.values.as_mut().map(ArrayElements::text), self.shape);
        let value = value.transpose()?;
        if self.is_padded && value.as_deref() == Some(b"0") {
            return Ok(());
        } else if row >= rows || column >= columns {
            return Err(
                format!("the entry ({row}, {column}) is outside {rows} by {columns}").into()
            );
        }
        let (maker, shift) = (&mut self.batches.maker, if rows == columns { 0 } else { rows });
        let edge = [row, column + shift].map(|vertex| maker.of_number(vertex));
        if let Some(length) = value.filter(|_| maker.wants_lengths() && row != column + shift) {
            maker
                .measure(edge, &length)
                .map_err(|fault| format!("at ({row}, {column}): {fault}"))?;
        }
        self.batches.edge(edge)
    }

    /// Reads the layout CSR, or CSC if `is_by_column`, or BSR if the blocks of `height` by `width`
    /// are larger than one entry.
    fn compressed(
        &mut self,
        mut starts: ArrayElements<'_>,
        mut indices: ArrayElements<'_>,
        is_by_column: bool,
        [height, width]: [u64; 2],
    ) -> Result<(), Fault> {
        let (lines, mut done) = (self.shape[usize::from(is_by_column)] / height, 0);
        let broken = || Fault::from("its array `indptr` does not fit the others");
        if starts.len() != lines + 1 || starts.index()? != 0 {
            return Err(broken());
        }
        for line in 0..lines {
            let end = starts.index()?;
            for _ in 0..end.checked_sub(std::mem::replace(&mut done, end)).ok_or_else(broken)? {
                let first = indices.index()?.saturating_mul(width);
                for row in line * height..(line + 1) * height {
                    for column in (0..width).map(|step| first.saturating_add(step)) {
                        self.entry(if is_by_column { [column, row] } else { [row, column] })?;
                    }
                }
            }
        }
        // SciPy allows unused elements after the last entry. Read them too, to reach the checksum.
        (0..indices.len()).try_for_each(|_| indices.advance().map(drop))
    }

    fn diagonals(&mut self, mut offsets: ArrayElements<'_>, width: u64) -> Result<(), Fault> {
        for _ in 0..offsets.len() {
            let offset = whole_number(&offsets.text()?).ok_or("an offset is no whole number")?;
            for column in 0..width {
                match u64::try_from(i128::from(column) - offset) {
                    Ok(row) if row < self.shape[0] && column < self.shape[1] => {
                        self.entry([row, column])?
                    }
                    _ => {
                        if let Some(values) = &mut self.values {
                            values.advance()?;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

pub fn read(
    file: Slice,
    prefix: &str,
    keys: &Keys,
    context: &ReadContext<'_>,
) -> Result<Facts, Fault> {
    let zip = open_zip(Counted::slice(file, context.progress), "the matrix")?;
    let [one, two, three] = &mut [(); 3].map(|()| zip.clone());
    let has_layout = zip.index_for_name(&format!("{prefix}format.npy")).is_some();
    let layout =
        if has_layout { ArrayElements::new(one, prefix, "format")?.text()? } else { b"csr".into() };
    let shape = match ArrayElements::new(one, prefix, "shape")? {
        mut sizes if sizes.len() == 2 => [sizes.index()?, sizes.index()?],
        _ => return Err("it is no matrix, since it does not have two dimensions".into()),
    };
    if !has_layout && shape[0] != shape[1] {
        return Err(format!("its matrix `{prefix}indices` is not square, and may hold features; save the graph with `save_npz`").into());
    }
    let vertices = check_vertex_count(shape[0] + if shape[0] == shape[1] { 0 } else { shape[1] })?;
    let (values, is_padded) =
        (ArrayElements::new(three, prefix, "data")?, matches!(&layout[..], b"bsr" | b"dia"));
    let sizes = values.array.shape.clone();
    // In a boolean matrix, repeated entries do not add up: the sum of two trues is true.
    let repeats = if values.array.is_boolean() { Repeats::Parallel } else { Repeats::Sum };
    let values = (is_padded || keys.lengths.is_some()).then_some(values);
    let mut matrix = Matrix { shape, batches: Batches::new(keys, context), values, is_padded };
    match (&layout[..], &sizes[..]) {
        (b"csr" | b"csc", [_]) | (b"bsr", [_, (1..), (1..)]) => {
            let starts = ArrayElements::new(one, prefix, "indptr")?;
            let indices = ArrayElements::new(two, prefix, "indices")?;
            matrix.compressed(
                starts,
                indices,
                layout == b"csc",
                sizes[1..].try_into().unwrap_or([1, 1]),
            )?;
        }
        (b"coo", &[entries]) => {
            let (mut rows, mut columns) =
                (ArrayElements::new(one, prefix, "row")?, ArrayElements::new(two, prefix, "col")?);
            for _ in 0..entries.max(rows.len()).max(columns.len()) {
                matrix.entry([rows.index()?, columns.index()?])?;
            }
        }
        (b"dia", &[_, width]) => {
            matrix.diagonals(ArrayElements::new(one, prefix, "offsets")?, width)?
        }
        _ => return Err(format!("its data does not fit the layout {}", excerpt(&layout)).into()),
    }
    let details =
        vec![format!("{} of {} by {}", String::from_utf8_lossy(&layout), shape[0], shape[1])];
    Ok(Facts { declared: Some(vertices), details, repeats, ..matrix.batches.finish()? })
}
