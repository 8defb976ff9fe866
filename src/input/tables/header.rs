//! Finds the pairs of columns whose names suggest the two ends of an edge.
//!
//! Two names are paired if they differ by a pair of *marks*, words such as `source` and `target`,
//! or if one of them names a parent.

use std::iter::repeat;

use crate::base::words::is_among;
use crate::input::column_names::{name_words, normalized};
use crate::input::lines::Fields;

/// Only this many columns are analysed. Wider tables are rare, and the work grows with the square
/// of the width.
pub const MAX_COLUMNS: usize = 64;

/// Pairs of words that name the ends of an edge, and are almost never two vertex ids themselves.
/// The likeliest pair comes first.
const SURE_MARKS: &str = "source/target src/dst src/dest src/tgt src/trg source/destination \
    source/dest from/to origin/destination origin/dest sender/receiver sender/recipient \
    subject/object citing/cited";

/// Pairs of words that name the ends of an edge, but could also be two vertex ids.
const LIKELY_MARKS: &str = "u/v i/j tail/head row/col row/column ego/alter caller/callee \
    follower/followee upstream/downstream home/away";

/// Pairs that are likely to name the ends only with a noun beside them, as in `node1` and `node2`.
/// Alone, they could name two times or two measurements.
const BARE_MARKS: &str = "0/1 1/2 a/b start/end begin/end f/t init/term pre/post up/down";

/// Nouns for a vertex or its id, as in `FromNodeId`, `bus0` or `Person1Id`. The first ten are
/// generic: they do not say what kind of thing the vertex is.
const NOUNS: &str = "id uid node vertex index idx number no key code user person account author \
    paper page protein gene taxon tax bus junction station stop airport city entity neuron team \
    name label";

/// Words that name a measurement or a category, so that the column does not hold vertices.
const MEASURES: &str = "weight cost length distance dist capacity value score rating count amount \
    size sign time timestamp date year duration age type kind relation relationship predicate rank \
    level depth layer lat latitude lon lng longitude port km color colour status";

/// Names for a column of parents that do not contain the word `parent`.
const SUPERIORS: &str = "pid ppid reportsto manager managerid supervisor supervisorid boss";

fn marks(list: &str) -> impl Iterator<Item = (&str, &str)> {
    list.split(' ').filter_map(|pair| pair.split_once('/'))
}

/// How strongly two names suggest that their columns are the ends. `Sure` compares as the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// The names cannot be mistaken for the two ids of an edge.
    Sure,
    Likely,
    /// The columns are the ends only if their values support that.
    Possible,
}

#[derive(Clone, Copy)]
pub struct NamedPair {
    pub columns: [usize; 2],
    pub certainty: Certainty,
    /// The second column holds parents.
    pub parents: bool,
}

pub fn names_measure(name: &[u8]) -> bool {
    let words = name_words(name);
    let last = words.iter().rfind(|word| word.len() > 1 && !word.starts_with(char::is_numeric));
    last.is_some_and(|word| is_among(word, MEASURES))
}

/// Whether the text is empty, one of `NOUNS`, or two of them run together.
fn is_noun(text: &str) -> bool {
    let is_one = |text: &str| text.is_empty() || is_among(text, NOUNS);
    is_one(text) || NOUNS.split(' ').any(|noun| text.strip_prefix(noun).is_some_and(is_one))
}

fn is_label(name: &str) -> bool {
    name.contains("name") || name.contains("label")
}

/// Each column whose name contains `mark`, with what is left of the name without the mark.
fn with_mark(names: &[String], mark: &str) -> Vec<(usize, String)> {
    let rests = |(column, name): (usize, &String)| {
        let rest = |(at, _)| (column, [&name[..at], &name[at + mark.len()..]].concat());
        name.match_indices(mark).map(rest).take(4).collect::<Vec<_>>()
    };
    names.iter().enumerate().flat_map(rests).collect()
}

/// The pairs of columns whose names differ by a pair of marks, as `src_id` and `dst_id` do.
fn marked_pairs(names: &[String]) -> Vec<NamedPair> {
    let lists = [SURE_MARKS, LIKELY_MARKS, BARE_MARKS].into_iter();
    let lists = lists.zip([Certainty::Sure, Certainty::Likely, Certainty::Possible]);
    let mut pairs = Vec::new();
    for ((first, second), most) in lists.flat_map(|(list, most)| marks(list).zip(repeat(most))) {
        let seconds = with_mark(names, second);
        for (a, rest) in with_mark(names, first) {
            for (b, other) in seconds.iter().filter(|(b, _)| *b != a) {
                let is_known = is_noun(&rest) && is_noun(other);
                let is_series = || {
                    second.parse::<u8>().is_ok()
                        && with_mark(names, "2")
                            .iter()
                            .chain(&with_mark(names, "3"))
                            .any(|(c, third)| c != b && *third == rest)
                };
                let certainty = match most {
                    Certainty::Sure if is_known && rest != *other => Certainty::Likely,
                    _ if rest != *other => continue,
                    Certainty::Possible if is_known && !rest.is_empty() => Certainty::Likely,
                    _ if is_known && most != Certainty::Possible => most,
                    _ if is_series() => continue,
                    _ => Certainty::Possible,
                };
                pairs.push(NamedPair { columns: [a, *b], certainty, parents: false });
            }
        }
    }
    pairs
}

/// Pairs each column of parents with every other column, as a possible column of children.
fn parent_pairs(header: &Fields, names: &[String]) -> Vec<NamedPair> {
    let mut pairs = Vec::new();
    for (parent, name) in names.iter().enumerate() {
        let says_parent =
            name_words(header.get(parent)).iter().any(|word| word.starts_with("parent"));
        if !says_parent
            && (!is_among(name, SUPERIORS) || (name == "pid" && names.contains(&"ppid".into())))
        {
            continue;
        }
        let rest = name.replacen("parent", "", 1);
        let rank = |other: &String| {
            let is = |word: &str| {
                other == word || (other.contains(word) && other.replacen(word, "", 1) == rest)
            };
            let tests = [
                is("child"),
                *other == rest && !rest.is_empty(),
                is("vertex"),
                is("id"),
                other.ends_with(&rest) && !rest.is_empty(),
                is("node"),
                is("name"),
            ];
            tests.iter().position(|&test| test && says_parent).unwrap_or(tests.len())
        };
        let mut children: Vec<_> =
            names.iter().map(rank).zip(0..).filter(|&(_, child)| child != parent).collect();
        children.sort_unstable();
        let is_sure = is_noun(&rest) || children.first().is_some_and(|&(rank, _)| rank < 2);
        pairs.extend(children.into_iter().map(|(rank, child)| {
            let certainty = match rank {
                0..=3 if is_sure => Certainty::Sure,
                0..=6 => Certainty::Likely,
                _ => Certainty::Possible,
            };
            NamedPair { columns: [child, parent], certainty, parents: true }
        }));
    }
    pairs
}

/// The pairs of columns that the names suggest, the likeliest first.
pub fn named_pairs(header: &Fields) -> Vec<NamedPair> {
    let names: Vec<_> = header.iter().take(4 * MAX_COLUMNS).map(normalized).collect();
    if names.iter().flat_map(|name| name.chars()).all(char::is_numeric) {
        return Vec::new();
    }
    let mut pairs = [marked_pairs(&names), parent_pairs(header, &names)].concat();
    // The files of the LDBC benchmarks give both id columns the same name.
    let twins = (1..names.len()).filter(|&b| names[b - 1] == names[b] && names[b].ends_with("id"));
    pairs.extend(twins.map(|b| NamedPair {
        columns: [b - 1, b],
        certainty: Certainty::Possible,
        parents: false,
    }));
    pairs.retain(|pair| {
        pair.certainty < Certainty::Possible
            || !pair.columns.iter().any(|&column| names_measure(header.get(column)))
    });
    pairs.sort_by_key(|pair| (pair.certainty, is_label(&names[pair.columns[1]])));
    pairs.truncate(4 * MAX_COLUMNS);
    pairs
}

/// Whether the row has the names of two id columns, with the certainty `least` or a stronger one.
pub fn names_ends(row: &Fields, least: Certainty) -> bool {
    named_pairs(row).first().is_some_and(|pair| pair.certainty <= least)
}

/// The two id columns, if the header has usual names for them, and whether the second holds
/// parents.
pub fn usual_ends(header: &Fields) -> Option<([usize; 2], bool)> {
    let named =
        named_pairs(header).into_iter().find(|pair| pair.certainty < Certainty::Possible)?;
    Some((named.columns, named.parents))
}

/// Whether the header names a column of parents, but no column that is likely to hold their
/// children.
pub fn lacks_children(header: &Fields) -> bool {
    let widened = Fields::of_fields(header.iter().chain([&b"index"[..]]));
    usual_ends(header).is_none() && named_pairs(&widened).iter().any(|pair| pair.parents)
}

/// The columns that the user's `choice` names. Without a choice, the two columns that have usual
/// names.
pub fn named_ends(header: &Fields, choice: Option<&[String; 2]>) -> Option<[usize; 2]> {
    choice.map_or_else(|| Some(usual_ends(header)?.0), |choice| chosen(choice, Some(header)))
}

/// Whether a name has a word that is usual for one end of an edge, such as `source` or `parent`.
pub fn names_an_end(name: &str) -> bool {
    let is_mark = |word: &String| marks(SURE_MARKS).any(|(a, b)| word == a || word == b);
    name_words(name.as_bytes()).iter().any(|word| is_mark(word) || is_among(word, "parent child"))
}

/// Whether a row has words that are typical of a header: a word for a parent, a likely pair of
/// ends, or two words for ids or measurements.
pub fn has_header_words(row: &Fields) -> bool {
    let is_known = |name: &&[u8]| {
        name.len() > 1
            && (names_measure(name)
                || Some(normalized(name)).is_some_and(|word| !word.is_empty() && is_noun(&word)))
    };
    named_pairs(row).iter().any(|pair| pair.parents || pair.certainty < Certainty::Possible)
        || row.iter().take(MAX_COLUMNS).filter(is_known).count() > 1
}

/// Whether two column names seem to name different kinds of thing, such as `user_id` and
/// `movie_id`. Each must have a word that is not generic, and they must share no such word.
pub fn names_two_things(names: &[Vec<u8>; 2]) -> bool {
    let is_thing =
        |word: &String| word.len() > 2 && !NOUNS.split(' ').take(10).any(|generic| generic == word);
    let [a, b] =
        names.each_ref().map(|name| Vec::from_iter(name_words(name).into_iter().filter(is_thing)));
    !a.is_empty() && !b.is_empty() && !a.iter().any(|word| b.contains(word))
}

/// Whether the first column is the row number that pandas or R adds.
pub fn has_index(header: &Fields) -> bool {
    header.len() > 2
        && matches!(normalized(header.get(0)).as_str(), "" | "unnamed0" | "index")
        && header.get(0).len() != 1
        && header.iter().skip(1).filter(|name| !name.is_empty()).count() > 1
}

/// The columns that `--columns` names. A number is a position, counted from 1, unless either choice
/// is `0`. Anything else is a name in the header.
pub fn chosen(choice: &[String; 2], header: Option<&Fields>) -> Option<[usize; 2]> {
    let find = |wanted: &String| {
        let by_name = |same: fn(&[u8], &[u8]) -> bool| {
            header?.iter().position(|name| same(name, wanted.as_bytes()))
        };
        let position = wanted.parse::<usize>().ok().filter(|&position| position < 1 << 24);
        match position.and_then(|position| position.checked_sub(1)) {
            Some(index) if wanted != "0" && !choice.iter().any(|other| other == "0") => Some(index),
            _ => by_name(<[u8]>::eq).or_else(|| by_name(<[u8]>::eq_ignore_ascii_case)),
        }
    };
    Some([find(&choice[0])?, find(&choice[1])?])
}

/// Whether a row has the names of the columns that the user chose. Returns `None` if the user chose
/// no column by name.
pub fn has_chosen_names(choice: Option<&[String; 2]>, row: &Fields) -> Option<bool> {
    let by_name = choice.filter(|choice| chosen(choice, None).is_none())?;
    Some(chosen(by_name, Some(row)).is_some())
}
