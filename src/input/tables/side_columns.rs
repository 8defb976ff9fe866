//! Finds the header and the two columns of a table of pairs, priors or names. A column is matched
//! to its `Role` by its name in the header, and by whether the role accepts its values.

use super::column::SampledColumn;
use super::dialect::{Sample, SampledRow};
use super::ends::{columns_of, columns_setting, columns_told, list_columns};
use super::header::{has_chosen_names, has_index};
use crate::base::cells::Cells;
use crate::input::bytes::{LineStart, decode, has_digit};
use crate::input::column_names::{name_words, names_index, normalized};
use crate::input::lines::Fields;
use crate::input::options::ReadOptions;

/// What one column of a table should hold, such as predictions or weights.
#[derive(Clone, Copy)]
pub struct Role<'a> {
    /// The names that a header may give the column, in lower case. Messages use the first.
    pub names: &'a [&'a str],
    /// Whether a cell is a valid value for the column.
    pub accepts: &'a dyn Fn(&str) -> bool,
}

impl Role<'_> {
    /// The columns whose names fit this role, the likeliest first. One matching word is enough,
    /// unless the whole cell is the id of a vertex, such as `true frog`.
    fn named(&self, header: &Fields, is_vertex: &dyn Fn(&str) -> bool) -> Vec<usize> {
        let rank = |(name, column): (&[u8], usize)| {
            let words = name_words(name);
            let whole = self.names.iter().position(|known| *known == words.concat());
            let part = self.names.iter().position(|known| words.iter().any(|word| word == known));
            let part = part.filter(|_| !is_vertex(&decode(name)));
            Some((whole.or(part)?, whole.is_none(), column))
        };
        let mut ranked: Vec<_> = header.iter().zip(0..256).filter_map(rank).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(.., column)| column).collect()
    }
}

/// The two roles of a table, and what the user said about its columns.
pub struct Roles<'a> {
    pub roles: [Role<'a>; 2],
    /// The name of the setting that picks the columns, for messages.
    pub key: String,
    pub choice: Option<&'a [String; 2]>,
    /// The second column may hold any text or be empty, so its values do not help to identify it.
    pub free_text: bool,
    pub cells: Cells,
    /// The file's format guarantees a header, as Parquet does.
    pub has_header: bool,
    /// The one column that fills both roles, if the table has no other that matters.
    pub lone: Option<usize>,
}

pub struct FoundColumns {
    pub columns: [usize; 2],
    pub header: Vec<String>,
    /// Where the rows of data start.
    pub start: LineStart,
    pub doubt: Option<String>,
}

pub fn cells_of(row: &Fields) -> Vec<String> {
    row.iter().map(|cell| decode(cell).into_owned()).collect()
}

impl Roles<'_> {
    pub fn wanted(&self) -> String {
        self.roles.map(|role| role.names[0])[usize::from(self.lone.is_some())..].join(",")
    }

    fn fits(&self, role: usize, row: &Fields, column: usize) -> bool {
        !row.get(column).is_empty()
            && (self.roles[role].accepts)(&decode(self.cells.read(row.get(column))))
    }

    /// Whether the role accepts the column's value in at least half of the first 200 rows.
    fn fits_most(&self, role: usize, rows: &[SampledRow], column: usize) -> bool {
        let rows = &rows[..rows.len().min(200)];
        let fitting = rows.iter().filter(|row| self.fits(role, &row.fields, column)).count();
        fitting > 0 && 2 * fitting >= rows.len()
    }

    /// For each role, the columns whose names fit it. One role's best column is removed from the
    /// other role's list.
    fn named(&self, header: &Fields) -> [Vec<usize>; 2] {
        let [mut first, mut second] =
            self.roles.each_ref().map(|role| role.named(header, self.roles[0].accepts));
        second.retain(|column| first.first() != Some(column));
        first.retain(|column| second.first() != Some(column));
        [first, second]
    }

    pub fn is_header(&self, row: &Fields) -> bool {
        has_chosen_names(self.choice, row)
            .unwrap_or_else(|| self.named(row).iter().all(|columns| !columns.is_empty()))
    }

    pub fn is_data(&self, row: &Fields, columns: [usize; 2]) -> bool {
        self.fits(0, row, columns[0]) && (self.free_text || self.fits(1, row, columns[1]))
    }

    /// The index of the row that is the header, if there is one.
    fn header(&self, rows: &[SampledRow]) -> Option<usize> {
        if let Some(column) = self.lone {
            let role = &self.roles[0];
            let is_named =
                |row: &SampledRow| role.named(&row.fields, role.accepts).contains(&column);
            let titles = rows.iter().take(20).take_while(|row| !self.fits(0, &row.fields, column));
            return rows[..titles.count().max(1).min(rows.len())].iter().rposition(is_named);
        }
        let fitting = |role: usize, row: &SampledRow| -> Vec<usize> {
            (0..row.fields.len()).filter(|&column| self.fits(role, &row.fields, column)).collect()
        };
        let has_value = |row: &SampledRow| !fitting(0, row).is_empty();
        let has_both = |row: &SampledRow| {
            let seconds = fitting(1, row);
            fitting(0, row).iter().any(|first| seconds.iter().any(|second| second != first))
        };
        // If the vertices are words, `prediction` and `target` may be vertices too. A row of known
        // names is still the header, unless a row of data comes before it.
        let mut top =
            rows.iter().take(20).take_while(|row| self.is_header(&row.fields) || !has_both(row));
        top.position(|row| self.is_header(&row.fields)).or_else(|| {
            let (first, rest) = rows.split_first()?;
            // A row of unknown words above the data is a header. If the row has digits, it is more
            // likely a row of data with a mistake.
            let has_number = first.fields.iter().take(2).any(has_digit);
            let is_named = self.named(&first.fields).iter().any(|columns| !columns.is_empty());
            let is_words = !has_value(first)
                && rest.first().is_some_and(has_value)
                && (is_named || !has_number);
            (has_index(&first.fields) || is_words).then_some(0)
        })
    }

    pub fn find(&self, sample: &Sample) -> Result<FoundColumns, String> {
        let at = self.has_header.then_some(0).or_else(|| self.header(&sample.rows));
        let (above, rows) = sample.rows.split_at(at.map_or(0, |at| at + 1).min(sample.rows.len()));
        let comment = sample.comment.as_ref().filter(|names| self.is_header(names));
        let header = above.last().map(|row| &row.fields).or(comment);
        let start = above.last().map(|row| row.next).or(rows.first().map(|row| row.start));
        let (columns, doubt) = match (self.lone, self.choice) {
            (Some(column), _) => ([column; 2], None),
            (None, Some(choice)) => {
                let first = sample.rows.first().map(|row| row.fields.clone()).unwrap_or_default();
                (columns_told(&self.key, choice, header, &first)?, None)
            }
            (None, None) => self.choose(header, rows)?,
        };
        let header = header.map(cells_of).unwrap_or_default();
        Ok(FoundColumns { columns, header, start: start.unwrap_or(LineStart::START), doubt })
    }

    /// The columns that could fill a role, and whether the header's names chose them.
    fn candidates(
        &self,
        role: usize,
        named: &[Vec<usize>; 2],
        columns: &[SampledColumn<'_>],
        header: Option<&Fields>,
        rows: &[SampledRow],
    ) -> (Vec<usize>, bool) {
        let fits = |&column: &usize| self.fits_most(role, rows, column);
        let is_index = |&column: &usize| {
            let name = header.map(|header| header.get(column));
            columns.get(column).is_some_and(SampledColumn::counts_rows)
                && name.is_some_and(|name| names_index(name) || name.eq_ignore_ascii_case(b"id"))
        };
        let is_named = !named[role].is_empty();
        let all = if is_named {
            named[role].clone()
        } else {
            (0..columns.len()).filter(|column| named[1 - role].first() != Some(column)).collect()
        };
        let mut fitting: Vec<_> = all.iter().copied().filter(fits).collect();
        if fitting.iter().filter(|column| !is_index(column)).count()
            > usize::from(!is_named && named[1 - role].is_empty())
        {
            fitting.retain(|column| !is_index(column));
        }
        match is_named {
            // A named column is taken even if its values do not fit. Reading its first bad value
            // then gives a precise error.
            true => (vec![*fitting.first().unwrap_or(&all[0])], true),
            false => (fitting, false),
        }
    }

    /// An alternative to `pair`, in which one column is replaced by another that fits its role as
    /// well, as `pred2` does beside `pred1`.
    fn rival(
        &self,
        pair: [usize; 2],
        named: &[Vec<usize>; 2],
        header: Option<&Fields>,
        rows: &[SampledRow],
    ) -> Option<[usize; 2]> {
        (0..2).filter(|&role| role == 0 || !self.free_text).find_map(|role| {
            let name = normalized(header?.get(pair[role]));
            let is_rival = |column: &&usize| {
                !pair.contains(column)
                    && !self.roles[role].names.contains(&name.as_str())
                    && self.fits_most(role, rows, **column)
            };
            let mut other = pair;
            other[role] = *named[role].iter().find(is_rival)?;
            Some(other)
        })
    }

    fn choose(
        &self,
        header: Option<&Fields>,
        rows: &[SampledRow],
    ) -> Result<([usize; 2], Option<String>), String> {
        let (columns, named) = (
            columns_of(rows, &ReadOptions::default()),
            header.map(|header| self.named(header)).unwrap_or_default(),
        );
        let [(firsts, first_named), (seconds, second_named)] =
            [0, 1].map(|role| self.candidates(role, &named, &columns, header, rows));
        let mut pairs: Vec<_> = firsts
            .iter()
            .flat_map(|&a| seconds.iter().map(move |&b| [a, b]))
            .filter(|[a, b]| a != b)
            .collect();
        let all = pairs.clone();
        pairs.retain(|&[a, b]| a < b || !all.contains(&[b, a]));
        let setting = |columns| columns_setting(&self.key, columns);
        let (wanted, counts_rows) = (self.wanted(), |pair: &[usize; 2]| {
            pair.iter().any(|&column| columns.get(column).is_some_and(SampledColumn::counts_rows))
        });
        let read_as = |[a, b]: [usize; 2], other| {
            format!(
                "columns {} and {} were read as {wanted}; if that is wrong, give {}",
                a + 1,
                b + 1,
                setting(other)
            )
        };
        Ok(match pairs[..] {
            [] => {
                let from = usize::from(header.is_some_and(has_index));
                let first = firsts.first().copied().filter(|_| first_named).unwrap_or(from);
                let second = seconds.first().copied().filter(|_| second_named).unwrap_or(first + 1);
                (if first == second { [0, 1] } else { [first, second] }, None)
            }
            [[a, b]]
                if header.is_some() && !first_named && !second_named && all.contains(&[b, a]) =>
            {
                ([a, b], Some(read_as([a, b], [b, a])))
            }
            [pair] => {
                (pair, self.rival(pair, &named, header, rows).map(|other| read_as(pair, other)))
            }
            [pair, ..] if self.free_text && firsts.len() == 1 => (pair, None),
            [[0, 1], other, ..] if header.is_none() && !columns[0].counts_rows() => {
                ([0, 1], Some(read_as([0, 1], other)))
            }
            [first, ..] => {
                return Err(format!(
                    "it is not clear which two columns are {wanted}: {}; name them in that \
                     order, as in {}",
                    list_columns(&columns, header),
                    setting(pairs.iter().copied().find(|pair| !counts_rows(pair)).unwrap_or(first))
                ));
            }
        })
    }
}
