//! Turns the fields of one row into an edge, a vertex without an edge, or an error, by the rules of
//! a `Layout`.

use super::chunks::Totals;
use super::fields::{BLANKS, Fields, before_comment, opens_note};
use super::layout::{Ids, Layout};
use super::missing::{MISSING, none_setting};
use crate::base::words::{counted, excerpt};
use crate::input::bytes::trim;
use crate::input::ids::{
    Key, KeyMaker, MAX_VERTICES, check_id, check_vertex_count, count, counts, is_error_cell,
    is_rounded, real, whole_number,
};

impl Layout {
    /// The edge of a record that is not blank, or `None` for a row to skip. `line` is the record's
    /// first line.
    pub fn edge(
        &self,
        fields: &mut Fields,
        line: &[u8],
        maker: &mut KeyMaker<'_>,
        totals: &mut Totals,
    ) -> Result<Option<[Key; 2]>, String> {
        if fields.unclosed {
            return Err(format!("a quote is never closed in {}", excerpt(line)));
        }
        if fields.len() == 1 && self.delimiter == b'\t' && counts(line).is_some() {
            // Tables of numbers often mix tabs and spaces, so split this line again at any blanks.
            let length = fields.length;
            fields.read(line, BLANKS, false);
            fields.length = length;
        }
        let tagged = matches!(fields.get(0), [tag] if self.tags.contains(tag));
        let ids = self.columns.map(|column| fields.get(column + usize::from(tagged)));
        // The ids are checked before the width, since a missing id gives the clearer message.
        let length = fields.get(self.lengths + usize::from(tagged));
        let edge = self.measured_edge(ids, length, line, maker, totals)?;
        match self.width.filter(|&width| !self.fits(fields, width)) {
            None => Ok(edge),
            Some(width) => Err(format!(
                "{} has {} where each row should have {width}; {}",
                excerpt(trim(line)),
                counted(fields.len() as u64, "field", "fields"),
                self.width_remedy
            )),
        }
    }

    /// Like `edge_between`, but also records the edge's length if lengths are wanted.
    pub fn measured_edge(
        &self,
        ids: [&[u8]; 2],
        length: &[u8],
        line: &[u8],
        maker: &mut KeyMaker<'_>,
        totals: &mut Totals,
    ) -> Result<Option<[Key; 2]>, String> {
        let lone = totals.lone;
        let edge = self.edge_between(ids, line, maker, totals)?;
        let is_loop = ids[0] == ids[1]
            && self.sides.is_none()
            && !matches!(self.ids, Ids::TwoSided | Ids::Numbered { shift: 1.., .. });
        if let Some(edge) =
            edge.filter(|_| maker.wants_lengths() && totals.lone == lone && !is_loop)
        {
            maker.measure(edge, before_comment(length))?;
        }
        Ok(edge)
    }

    /// Whether a record has `width` fields, or has another number for a harmless reason, such as a
    /// trailing comment. A record too short to hold both ids passes, since it gets another error.
    pub fn fits(&self, fields: &Fields, width: usize) -> bool {
        let last_end = self.columns[0].max(self.columns[1]);
        if fields.len() < width {
            return fields.len() <= last_end;
        }
        let could_be_id = |field: &[u8]| match self.ids {
            Ids::Whole => whole_number(field).is_some(),
            // A long run of digits may be an id: one commit in thirty has a short hash without
            // letters.
            _ => real(field).is_none() || (field.len() > 6 && !field.contains(&b'.')),
        };
        let has_comment = |index: usize| before_comment(fields.get(index)) != fields.get(index);
        let further = (last_end + 1..fields.len())
            .take_while(|&index| !has_comment(index - 1) && !opens_note(fields.get(index)));
        // If the ids are not in the first two columns, any extra field may have shifted them.
        // Otherwise an extra field matters only if it could be an id.
        further
            .filter(|&index| index >= width && !fields.get(index).is_empty())
            .all(|index| last_end < 2 && !could_be_id(fields.get(index)))
    }

    /// The edge of a line whose id columns hold `a` and `b`. A vertex without an edge becomes a
    /// self-loop. Returns `None` for a repeated header, and for a row in which both ids are
    /// missing.
    #[inline(always)]
    pub fn edge_between(
        &self,
        [mut a, mut b]: [&[u8]; 2],
        line: &[u8],
        maker: &mut KeyMaker<'_>,
        totals: &mut Totals,
    ) -> Result<Option<[Key; 2]>, String> {
        if self.trailing_comments {
            [a, b] = [a, b].map(before_comment);
        }
        if self.trailing_fields {
            [a, b] = [a, b].map(|id| &id[..memchr::memchr(b',', id).unwrap_or(id.len())]);
        }
        if self.counts_zeros {
            for (id, zeros) in [a, b].into_iter().zip(&mut totals.zeros) {
                *zeros += u64::from(id.starts_with(b"0") && whole_number(id) == Some(0));
            }
        }
        let mut sides = [0, 1];
        if !self.missing.is_empty() {
            let is_lone = match (self.missing.is_given(a), self.missing.is_second(b)) {
                (true, true) => return Ok(None),
                (true, false) => Some((b, 1)),
                (false, no_second) => (no_second || (self.parents && a == b)).then_some((a, 0)),
            };
            if let Some((vertex, side)) = is_lone {
                (a, b, sides) = (vertex, vertex, [side; 2]);
                totals.lone += 1;
            }
        }
        if a.is_empty() || b.is_empty() {
            return Err(self.lacks_id(line));
        }
        if self.is_header([a, b]) {
            totals.headers += 1;
            return Ok(None);
        }
        if self.sides.is_some() {
            return Ok(Some([
                self.sided_key(sides[0], a, maker)?,
                self.sided_key(sides[1], b, maker)?,
            ]));
        }
        let limits = match self.ids {
            Ids::Any => {
                let [a, b] = [self.cells.read(a), self.cells.read(b)];
                return Ok(Some([maker.of_text(a)?, maker.of_text(b)?]));
            }
            Ids::Whole => return Ok(Some([whole_key(a, maker)?, whole_key(b, maker)?])),
            Ids::Numbered { limits, .. } => limits,
            Ids::TwoSided => [MAX_VERTICES; 2],
        };
        let [u, v] = [vertex_number(a, limits[0])?, vertex_number(b, limits[1])?];
        totals.add(Totals { largest: [u, v], ..Totals::default() });
        let second = match self.ids {
            Ids::Numbered { shift, .. } => maker.of_number(v + shift),
            _ => maker.of_column(v),
        };
        Ok(Some([maker.of_number(u), second]))
    }

    /// The id of the vertex that `field` names in the first (`side` 0) or the second id column. If
    /// the columns have separate ids, it starts with the column's prefix.
    pub fn id_of(&self, side: usize, field: &[u8]) -> Vec<u8> {
        let Some(sides) = &self.sides else { return self.cells.read(field).to_vec() };
        let mut digits = itoa::Buffer::new();
        let number = whole_number(field).filter(|_| self.ids == Ids::Whole && !is_rounded(field));
        let id = number.map_or(self.cells.read(field), |number| digits.format(number).as_bytes());
        [&sides[side], id].concat()
    }

    #[inline(never)]
    fn sided_key(
        &self,
        side: usize,
        field: &[u8],
        maker: &mut KeyMaker<'_>,
    ) -> Result<Key, String> {
        if is_rounded(field) {
            return maker.of_text(field);
        }
        check_id(field).and_then(|()| maker.of_text(&self.id_of(side, field)))
    }

    #[cold]
    fn lacks_id(&self, line: &[u8]) -> String {
        // Only tables accept `--none`, and only their layouts have `quotes` set.
        let is_row = whole_number(trim(line)).is_some()
            || (self.delimiter != BLANKS && line.contains(&self.delimiter));
        let remedy = if self.quotes && is_row {
            "; if it is a vertex without an edge, give `none = \"\"`"
        } else {
            ""
        };
        format!("expected two ids, found {}{remedy}", excerpt(trim(line)))
    }
}

#[inline(always)]
fn whole_key(id: &[u8], maker: &mut KeyMaker<'_>) -> Result<Key, String> {
    maker.of_digits(id).map_or_else(|| spelled_key(id, maker), Ok)
}

#[inline(never)]
fn spelled_key(field: &[u8], maker: &mut KeyMaker<'_>) -> Result<Key, String> {
    let id = before_comment(field);
    if whole_number(id).is_some() || is_error_cell(id) {
        return maker.of_text(id);
    }
    let remedy = if MISSING.contains(&id) {
        format!("if it stands for no vertex, give {}", none_setting(id))
    } else {
        "if it is an id, give `text_ids = true`".into()
    };
    Err(format!("found {} where the rows above have whole numbers; {remedy}", excerpt(id)))
}

/// Parses a vertex in a format that numbers its vertices from 1 to `limit`.
pub fn vertex_number(token: &[u8], limit: u64) -> Result<u64, String> {
    match count(token) {
        Some(0) => Err("found vertex 0, but this format numbers vertices from 1".into()),
        Some(number) if number <= limit => Ok(number),
        Some(number) if limit == MAX_VERTICES => check_vertex_count(number),
        Some(number) => {
            Err(format!("vertex {number} is past the {limit} that the header declares"))
        }
        None => Err(format!("expected a vertex number, found {}", excerpt(token))),
    }
}
