//! What the rows of a table of searches stand for. That is told from the table's first rows and
//! without the tree, because it decides which strategies can take part.

use super::column_names::{PREDICTION, SEARCH, TARGET, VERTEX, WEIGHT};
use crate::base::words::parse_share;
use crate::input::{TableFile, name_words, names_index};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum SearchRows {
    /// Each row is a search with a prediction and a target.
    #[default]
    Pairs,
    /// The same, although the rows look like several guesses for each search.
    PairsLikeGuesses,
    /// Each row is one guess, and consecutive rows with one name in the column `search` are a search.
    Guesses,
    /// Each row is a search with no prediction. Its target is in this column, which is the last.
    Targets(usize),
}

/// The column of a `header` that has the earliest of these `names`, as its name or as a word of it.
/// The `taken` columns are passed over.
pub fn column_named(header: &[String], names: &[&str], taken: &[usize]) -> Option<usize> {
    let rank = |(column, cell): (usize, &String)| {
        let words = name_words(cell.as_bytes());
        let fits = |name: &&str| {
            words.iter().any(|word| word.strip_suffix('s') == Some(name) || word == name)
        };
        Some((names.iter().position(fits)?, words.len(), column))
    };
    let free = header.iter().enumerate().filter(|(column, _)| !taken.contains(column));
    free.filter_map(rank).min().map(|(.., column)| column)
}

fn is_header(row: &[String]) -> bool {
    let has = |names: &[&str]| column_named(row, names, &[]).is_some();
    (has(&PREDICTION) && has(&TARGET)) || (has(&SEARCH[..1]) && row.len() > 2)
}

fn is_named(cell: &str, names: &[&str]) -> bool {
    names.contains(&&*name_words(cell.as_bytes()).concat())
}

impl SearchRows {
    /// A table that cannot be read counts as one of pairs. Reading it for good then says what is wrong.
    pub fn of(file: &TableFile) -> Self {
        let mut rows = file.first_rows(&is_header);
        match rows.iter().take(20).position(|row| is_header(row)) {
            Some(index) => Self::under_header(&rows[index], &rows[index + 1..]),
            None => {
                rows.iter_mut()
                    .for_each(|row| while row.pop_if(|cell| cell.is_empty()).is_some() {});
                let is_name =
                    |row: &Vec<String>| matches!(&row[..], [name] if is_named(name, &TARGET[..1]));
                let titles = rows.iter().take(20).position(is_name).unwrap_or(0);
                column_of_lone_targets(&rows[titles..]).map_or(Self::Pairs, Self::Targets)
            }
        }
    }

    fn under_header(header: &[String], rows: &[Vec<String>]) -> Self {
        let prediction = column_named(header, &PREDICTION, &[]);
        let target = column_named(header, &TARGET, prediction.as_slice());
        let ends = Vec::from_iter(prediction.into_iter().chain(target));
        let search = column_named(header, &SEARCH, &ends);
        let has_weights = column_named(header, &WEIGHT, &ends).is_some();
        let agree = |two: &[Vec<String>], column: Option<usize>| {
            column.is_some_and(|column| two[0].get(column) == two[1].get(column))
        };
        // Whether some consecutive rows agree in a column, and all those are like guesses of a search.
        let groups_guesses = |column: Option<usize>| {
            let mut repeats = rows.windows(2).filter(|two| agree(two, column)).peekable();
            repeats.peek().is_some()
                && repeats.all(|two| agree(two, target) && !agree(two, prediction))
        };
        let is_guesses = match column_named(header, &SEARCH[..1], &ends) {
            Some(_) => has_weights || rows.windows(2).any(|two| agree(two, search)),
            // A name such as `sample` may just as well stand for a group of searches.
            None => has_weights && groups_guesses(search),
        };
        let repeats = rows.windows(2).filter(|two| agree(two, target)).count();
        if is_guesses {
            Self::Guesses
        } else if has_weights && 3 * repeats > rows.len() && groups_guesses(target) {
            Self::PairsLikeGuesses
        } else {
            Self::Pairs
        }
    }
}

/// The last column, if it has targets and any others only number the rows.
fn column_of_lone_targets(rows: &[Vec<String>]) -> Option<usize> {
    let (last, others) = rows.first()?.split_last()?;
    let has_name =
        column_named(std::slice::from_ref(last), &TARGET, &[]).is_some() || is_named(last, &VERTEX);
    let numbers_rows = |cell: &String| names_index(cell.as_bytes()) || is_named(cell, &SEARCH[..1]);
    // Labels with blanks in them split into several cells, but two numbers are a pair under a title.
    let is_pair =
        |row: &Vec<String>| row.len() > 1 && row.iter().all(|cell| parse_share(cell).is_some());
    let is_alone = match others {
        [] if has_name => !rows.iter().any(is_pair),
        [] => {
            column_named(&rows[0], &PREDICTION, &[]).is_none()
                && rows.iter().all(|row| row.len() == 1)
        }
        _ => has_name && others.iter().all(numbers_rows),
    };
    is_alone.then_some(others.len())
}
