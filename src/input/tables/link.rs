//! The evidence that two columns are the ends of edges: that they draw on one set of ids.
//!
//! Two columns of text do not share values by chance, but two of small numbers do. For those, it
//! takes a like range, or something that chance would not give: far more equal values than values
//! that differ by one, no cycle where each row names a parent, or no row that has one value twice.

use hashbrown::HashMap;

use super::column::{Column, Kind, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// No value is in both, as in a bipartite graph.
    Apart,
    /// Some values are in both, as any two columns of numbers may have.
    Faint,
    /// The numbers have a like range, or make a small forest.
    Alike,
    /// Chance would not give what they have in common.
    Shared,
}

#[derive(Clone, Copy)]
pub struct Link<'a> {
    pub ends: [&'a Column<'a>; 2],
    pub strength: Strength,
    /// How many values are in both.
    pub shared: usize,
    /// How many rows have one value in both.
    loops: usize,
    pub is_forest: bool,
}

/// How much of the range of both columns' numbers each of them covers. 0 may stand for no vertex.
fn share_of_range(ends: [&Column<'_>; 2]) -> Option<f64> {
    let range = |column: &Column<'_>| {
        let numbers = || column.numbers().filter(|&number| number != 0);
        Some([numbers().min()? as f64, numbers().max()? as f64])
    };
    let ([a, b], [c, d]) = (range(ends[0])?, range(ends[1])?);
    Some((b.min(d) - a.max(c) + 1.0) / (b.max(d) - a.min(c) + 1.0))
}

/// Joins the rows' two values. Returns how many rows closed a cycle, and the share of the values
/// that are in the largest part.
fn join(ends: [&Column<'_>; 2]) -> (usize, f64) {
    let (mut indices, mut leaders, mut sizes) = (HashMap::new(), Vec::new(), Vec::<usize>::new());
    let mut cycles = 0;
    for row in ends[0].cells.iter().zip(&ends[1].cells).filter_map(|(a, b)| Some([(*a)?, (*b)?])) {
        let [a, b] = row.map(|value| {
            let mut index = *indices.entry(value).or_insert_with(|| {
                leaders.push(leaders.len());
                sizes.push(1);
                sizes.len() - 1
            });
            while leaders[index] != index {
                leaders[index] = leaders[leaders[index]];
                index = leaders[index];
            }
            index
        });
        cycles += usize::from(a == b);
        (leaders[a], sizes[b]) = (b, sizes[b] + if a == b { 0 } else { sizes[a] });
    }
    (cycles, sizes.iter().max().map_or(0.0, |&largest| largest as f64 / sizes.len() as f64))
}

impl<'a> Link<'a> {
    /// `complete` tells that the columns have all the rows of their table.
    pub fn new(ends: [&'a Column<'a>; 2], complete: bool) -> Self {
        let [a, b] = ends;
        let shared = a.times.keys().filter(|&&value| b.has(value)).count();
        let loops = a.cells.iter().zip(&b.cells).filter(|(a, b)| a.is_some() && a == b).count();
        let mut link = Self { ends, strength: Strength::Apart, shared, loops, is_forest: false };
        let parents = link.both_ways().into_iter().find(|[children, parents]| {
            children.is_unique() && shared > 0 && parents.distinct() - shared <= (shared / 4).max(2)
        });
        // One root may be its own parent.
        link.is_forest = parents.is_some() && loops <= 1 && join(ends).0 == loops;
        let are_numbers = a.kind == Kind::Whole && b.kind == Kind::Whole;
        let is_much = 4 * shared >= a.distinct().min(b.distinct()) || (!complete && shared > 2);
        let shares_text = || a.texts().any(|text| b.has(Value::Text(text)));
        link.strength = match parents.filter(|_| link.is_forest) {
            _ if !are_numbers && is_much && shares_text() => Strength::Shared,
            // Two measures of one thing are often equal, and the ends of an edge seldom.
            _ if are_numbers && loops > 2 && 4 * loops > a.cells.len() => Strength::Faint,
            _ if are_numbers && link.is_beyond_chance() => Strength::Shared,
            // Any sorted column of low numbers makes a forest with the numbers of the rows.
            Some([_, parents]) if shared >= 16 && !parents.is_sorted() => Strength::Shared,
            Some(_) if shared.pow(2) >= a.cells.len().min(256) / 4 => Strength::Alike,
            _ if link.is_alike(complete) && link.has_too_few_loops() => Strength::Shared,
            _ if link.is_alike(complete) => Strength::Alike,
            _ if shared > 0 => Strength::Faint,
            _ => Strength::Apart,
        };
        link
    }

    /// Whether far more values are equal than differ by one.
    fn is_beyond_chance(&self) -> bool {
        let [a, b] = self.ends;
        let near = |step: i128| {
            a.numbers().filter(|number| b.has(Value::Number(number.saturating_add(step)))).count()
        };
        self.shared > near(-1) + near(1) + 2
    }

    fn is_alike(&self, complete: bool) -> bool {
        let [a, b] = self.ends;
        // The start of a sorted file does not show the range of its first column.
        let is_shown =
            |column: &Column<'_>| column.kind == Kind::Whole && (complete || !column.is_sorted());
        let (fewer, more) = (a.distinct().min(b.distinct()), a.distinct().max(b.distinct()));
        let is_local = !complete && 2 * self.shared > more;
        (is_local || (is_shown(a) && is_shown(b)))
            && (self.shared > 0 || !complete)
            && 4 * fewer >= more
            && share_of_range(self.ends) >= Some(0.75)
    }

    /// Whether no row has one value twice, where unrelated columns would have five such rows.
    fn has_too_few_loops(&self) -> bool {
        let [a, b] = self.ends;
        let meetings: usize =
            a.times.iter().map(|(value, times)| times * b.times.get(value).unwrap_or(&0)).sum();
        self.loops == 0 && meetings >= 5 * a.cells.len()
    }

    /// Whether one column mostly repeats the other.
    pub fn is_copy(&self) -> bool {
        self.loops > 1 && 2 * self.loops > self.ends[0].cells.len()
    }

    /// Whether the rows make a graph as people publish them: a forest or in one piece, with no
    /// self-loop.
    pub fn is_tidy(&self, complete: bool) -> bool {
        self.loops == 0 && (!complete || self.is_forest || join(self.ends).1 >= 0.95)
    }

    pub fn both_ways(&self) -> [[&'a Column<'a>; 2]; 2] {
        [self.ends, [self.ends[1], self.ends[0]]]
    }

    pub fn columns(&self) -> [usize; 2] {
        self.ends.map(|column| column.index)
    }

    pub fn counts_rows(&self) -> bool {
        self.ends.iter().any(|column| column.counts_rows())
    }

    /// Whether no value comes twice in either column.
    pub fn is_matching(&self) -> bool {
        self.ends.iter().all(|end| end.is_unique())
    }

    pub fn is_of_one_kind(&self) -> bool {
        let [a, b] = self.ends.map(|end| (end.kind, end.has_paths()));
        a == b
    }

    pub fn is_text(&self) -> bool {
        self.ends.iter().all(|end| end.kind == Kind::Text)
    }

    /// Whether a column looks like something other than an end: a row's number or key, or a type.
    pub fn is_suspect(&self) -> bool {
        self.has_loose_key() || self.counts_rows() || self.few().is_some() || self.is_copy()
    }

    /// Whether one end has each value once, and the other has none of them.
    pub fn has_loose_key(&self) -> bool {
        self.strength == Strength::Apart && self.ends.iter().any(|end| end.is_unique())
    }

    /// The end that has few values beside the other.
    pub fn few(&self) -> Option<&'a Column<'a>> {
        self.both_ways().into_iter().find(|[one, other]| one.has_few(other)).map(|[one, _]| one)
    }

    /// Whether it is as strong as `other` and shares so many values, and is not the same graph
    /// under other names.
    pub fn rivals(&self, other: &Self, shared: usize) -> bool {
        let sizes = |link: &Self| (link.shared, link.ends.map(Column::distinct));
        let is_twin = sizes(self) == sizes(other)
            && !self.columns().iter().any(|column| other.columns().contains(column));
        self.strength >= other.strength && self.shared >= shared && !is_twin
    }
}
