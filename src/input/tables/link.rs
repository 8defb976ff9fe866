//! Measures the evidence that two columns are the ends of edges, namely that they draw on one set
//! of ids.
//!
//! Two columns of text do not share values by chance, but two columns of small numbers do. Numbers
//! therefore need a similar range, or a pattern that chance would not give:
//!
//! - far more values are in both columns than have a neighbouring number in the other column;
//! - each row names a parent, and the rows form no cycle; or
//! - no row has the same value twice, although chance would give several such rows.

use hashbrown::HashMap;

use super::column::{CellValue, ColumnKind, SampledColumn};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// No value is in both, as in a bipartite graph.
    Apart,
    /// Some values are in both, as any two columns of numbers may have.
    Faint,
    /// The numbers have a similar range, or form a small forest.
    Alike,
    /// The columns have more in common than chance would give.
    Shared,
}

#[derive(Clone, Copy)]
pub struct ColumnLink<'a> {
    pub ends: [&'a SampledColumn<'a>; 2],
    pub strength: Strength,
    /// How many distinct values are in both columns.
    pub shared: usize,
    /// How many rows have the same value in both columns.
    loops: usize,
    pub is_forest: bool,
}

/// The overlap of the two columns' ranges of numbers, as a share of their combined range. 0 is left
/// out, since it may stand for no vertex.
fn share_of_range(ends: [&SampledColumn<'_>; 2]) -> Option<f64> {
    let range = |column: &SampledColumn<'_>| {
        let numbers = || column.numbers().filter(|&number| number != 0);
        Some([numbers().min()? as f64, numbers().max()? as f64])
    };
    let ([a, b], [c, d]) = (range(ends[0])?, range(ends[1])?);
    Some((b.min(d) - a.max(c) + 1.0) / (b.max(d) - a.min(c) + 1.0))
}

/// Runs union-find with each row as an edge. Returns how many rows closed a cycle, and the share of
/// the values that are in the largest component.
fn join(ends: [&SampledColumn<'_>; 2]) -> (usize, f64) {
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

impl<'a> ColumnLink<'a> {
    /// `complete` tells that the sample holds every row of the table.
    pub fn new(ends: [&'a SampledColumn<'a>; 2], complete: bool) -> Self {
        let [a, b] = ends;
        let shared = a.counts.keys().filter(|&&value| b.has(value)).count();
        let loops = a.cells.iter().zip(&b.cells).filter(|(a, b)| a.is_some() && a == b).count();
        let mut link = Self { ends, strength: Strength::Apart, shared, loops, is_forest: false };
        let parents = link.both_ways().into_iter().find(|[children, parents]| {
            children.is_unique() && shared > 0 && parents.distinct() - shared <= (shared / 4).max(2)
        });
        // A forest may have one self-loop, since a root may be listed as its own parent.
        link.is_forest = parents.is_some() && loops <= 1 && join(ends).0 == loops;
        let are_numbers = a.kind == ColumnKind::Whole && b.kind == ColumnKind::Whole;
        let is_much = 4 * shared >= a.distinct().min(b.distinct()) || (!complete && shared > 2);
        let shares_text = || a.texts().any(|text| b.has(CellValue::Text(text)));
        link.strength = match parents.filter(|_| link.is_forest) {
            _ if !are_numbers && is_much && shares_text() => Strength::Shared,
            // Two measurements of one thing are often equal within a row, but the two ends of an
            // edge seldom are.
            _ if are_numbers && loops > 2 && 4 * loops > a.cells.len() => Strength::Faint,
            _ if are_numbers && link.is_beyond_chance() => Strength::Shared,
            // Any sorted column of low numbers forms a forest with a column of row numbers, so a
            // sorted column of parents is weaker evidence.
            Some([_, parents]) if shared >= 16 && !parents.is_sorted() => Strength::Shared,
            Some(_) if shared.pow(2) >= a.cells.len().min(256) / 4 => Strength::Alike,
            _ if link.is_alike(complete) && link.has_too_few_loops() => Strength::Shared,
            _ if link.is_alike(complete) => Strength::Alike,
            _ if shared > 0 => Strength::Faint,
            _ => Strength::Apart,
        };
        link
    }

    /// Whether far more of the first column's numbers are in the second column than are one above
    /// or below a number there. For unrelated numbers, the three counts would be similar.
    fn is_beyond_chance(&self) -> bool {
        let [a, b] = self.ends;
        let near = |step: i128| {
            a.numbers()
                .filter(|number| b.has(CellValue::Number(number.saturating_add(step))))
                .count()
        };
        self.shared > near(-1) + near(1) + 2
    }

    fn is_alike(&self, complete: bool) -> bool {
        let [a, b] = self.ends;
        // The first rows of a sorted file do not show the full range of the column by which it is
        // sorted.
        let is_shown = |column: &SampledColumn<'_>| {
            column.kind == ColumnKind::Whole && (complete || !column.is_sorted())
        };
        let (fewer, more) = (a.distinct().min(b.distinct()), a.distinct().max(b.distinct()));
        let is_local = !complete && 2 * self.shared > more;
        (is_local || (is_shown(a) && is_shown(b)))
            && (self.shared > 0 || !complete)
            && 4 * fewer >= more
            && share_of_range(self.ends) >= Some(0.75)
    }

    /// Whether no row has the same value in both columns, although at least five such rows would be
    /// expected if the columns were unrelated.
    fn has_too_few_loops(&self) -> bool {
        let [a, b] = self.ends;
        let equal_pairs: usize =
            a.counts.iter().map(|(value, times)| times * b.counts.get(value).unwrap_or(&0)).sum();
        self.loops == 0 && equal_pairs >= 5 * a.cells.len()
    }

    /// Whether one column mostly repeats the other.
    pub fn is_copy(&self) -> bool {
        self.loops > 1 && 2 * self.loops > self.ends[0].cells.len()
    }

    /// Whether the rows look like a published graph: they have no self-loop, and form a forest or
    /// have 95% of the vertices in one component. A partial sample is tested only for self-loops.
    pub fn is_clean_graph(&self, complete: bool) -> bool {
        self.loops == 0 && (!complete || self.is_forest || join(self.ends).1 >= 0.95)
    }

    pub fn both_ways(&self) -> [[&'a SampledColumn<'a>; 2]; 2] {
        [self.ends, [self.ends[1], self.ends[0]]]
    }

    pub fn columns(&self) -> [usize; 2] {
        self.ends.map(|column| column.index)
    }

    pub fn counts_rows(&self) -> bool {
        self.ends.iter().any(|column| column.counts_rows())
    }

    /// Whether no value occurs twice in the same column.
    pub fn is_matching(&self) -> bool {
        self.ends.iter().all(|end| end.is_unique())
    }

    pub fn is_of_one_kind(&self) -> bool {
        let [a, b] = self.ends.map(|end| (end.kind, end.has_paths()));
        a == b
    }

    pub fn is_text(&self) -> bool {
        self.ends.iter().all(|end| end.kind == ColumnKind::Text)
    }

    /// Whether one of the columns looks like something other than vertex ids: a row number, a key,
    /// a type, or a copy of the other column.
    pub fn is_suspect(&self) -> bool {
        self.has_unshared_key()
            || self.counts_rows()
            || self.few_valued_end().is_some()
            || self.is_copy()
    }

    /// Whether one column has a different value in every row, as a key does, and the two columns
    /// share no value.
    pub fn has_unshared_key(&self) -> bool {
        self.strength == Strength::Apart && self.ends.iter().any(|end| end.is_unique())
    }

    /// The column that has far fewer distinct values than the other, if there is one.
    pub fn few_valued_end(&self) -> Option<&'a SampledColumn<'a>> {
        self.both_ways().into_iter().find(|[one, other]| one.has_few(other)).map(|[one, _]| one)
    }

    /// Whether this pair competes with `other`: its evidence is at least as strong, its columns
    /// share at least `shared` values, and it does not seem to be the same graph with the vertices
    /// named differently.
    pub fn rivals(&self, other: &Self, shared: usize) -> bool {
        let sizes = |link: &Self| (link.shared, link.ends.map(SampledColumn::distinct));
        let is_twin = sizes(self) == sizes(other)
            && !self.columns().iter().any(|column| other.columns().contains(column));
        self.strength >= other.strength && self.shared >= shared && !is_twin
    }
}
