//! What the names in a header say about its columns.

use std::iter::repeat;

use crate::base::words::is_among;
use crate::input::column_names::{name_words, normalized};
use crate::input::lines::Fields;

/// Wider tables are rare, and the work grows with the square of the width.
pub const MAX_COLUMNS: usize = 64;

/// Words that are next to never the two ids of one edge, the likeliest first.
const SURE_MARKS: &str = "source/target src/dst src/dest src/tgt src/trg source/destination \
    source/dest from/to origin/destination origin/dest sender/receiver sender/recipient \
    subject/object citing/cited";

/// Words that might be ids as well.
const LIKELY_MARKS: &str = "u/v i/j tail/head row/col row/column ego/alter caller/callee \
    follower/followee upstream/downstream home/away";

/// Marks that need a noun beside them, lest a pair of times or measures be taken for the ends.
const BARE_MARKS: &str = "0/1 1/2 a/b start/end begin/end f/t init/term pre/post up/down";

/// Nouns for a vertex or its id, as in `FromNodeId`, `bus0` or `Person1Id`. The first ten say
/// nothing of what it is.
const NOUNS: &str = "id uid node vertex index idx number no key code user person account author \
    paper page protein gene taxon tax bus junction station stop airport city entity neuron team \
    name label";

/// Words for what is measured or classed, and so is no vertex.
const MEASURES: &str = "weight cost length distance dist capacity value score rating count amount \
    size sign time timestamp date year duration age type kind relation relationship predicate rank \
    level depth layer lat latitude lon lng longitude port km color colour status";

/// Names for a parent that do not have that word.
const SUPERIORS: &str = "pid ppid reportsto manager managerid supervisor supervisorid boss";

fn marks(list: &str) -> impl Iterator<Item = (&str, &str)> {
    list.split(' ').filter_map(|pair| pair.split_once('/'))
}

/// How much two names say that their columns are the ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// They cannot be mistaken for an edge.
    Sure,
    Likely,
    /// Only if their values agree.
    Possible,
}

#[derive(Clone, Copy)]
pub struct Named {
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

/// Whether the text is at most two of `NOUNS`.
fn is_noun(text: &str) -> bool {
    let is_one = |text: &str| text.is_empty() || is_among(text, NOUNS);
    is_one(text) || NOUNS.split(' ').any(|noun| text.strip_prefix(noun).is_some_and(is_one))
}

fn is_label(name: &str) -> bool {
    name.contains("name") || name.contains("label")
}

/// Each column that has the mark in its name, with the rest of that name.
fn with_mark(names: &[String], mark: &str) -> Vec<(usize, String)> {
    let rests = |(column, name): (usize, &String)| {
        let rest = |(at, _)| (column, [&name[..at], &name[at + mark.len()..]].concat());
        name.match_indices(mark).map(rest).take(4).collect::<Vec<_>>()
    };
    names.iter().enumerate().flat_map(rests).collect()
}

/// The columns whose names differ in a pair of marks.
fn marked_pairs(names: &[String]) -> Vec<Named> {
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
                pairs.push(Named { columns: [a, *b], certainty, parents: false });
            }
        }
    }
    pairs
}

/// Each column of parents, with each other column as the children.
fn parent_pairs(header: &Fields, names: &[String]) -> Vec<Named> {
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
            Named { columns: [child, parent], certainty, parents: true }
        }));
    }
    pairs
}

/// The pairs of columns that the names suggest, the likeliest first.
pub fn named_pairs(header: &Fields) -> Vec<Named> {
    let names: Vec<_> = header.iter().take(4 * MAX_COLUMNS).map(normalized).collect();
    if names.iter().flat_map(|name| name.chars()).all(char::is_numeric) {
        return Vec::new();
    }
    let mut pairs = [marked_pairs(&names), parent_pairs(header, &names)].concat();
    // LDBC gives both ends one name.
    let twins = (1..names.len()).filter(|&b| names[b - 1] == names[b] && names[b].ends_with("id"));
    pairs.extend(twins.map(|b| Named {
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

/// Whether the row has the names of two ends, with at least this certainty.
pub fn names_ends(row: &Fields, least: Certainty) -> bool {
    named_pairs(row).first().is_some_and(|pair| pair.certainty <= least)
}

/// The two columns that have usual names, and whether the second holds parents.
pub fn usual_ends(header: &Fields) -> Option<([usize; 2], bool)> {
    let named = named_pairs(header).into_iter().find(|own| own.certainty < Certainty::Possible)?;
    Some((named.columns, named.parents))
}

/// Whether it names a column of parents, but none that is likely to hold their children.
pub fn lacks_children(header: &Fields) -> bool {
    let widened = Fields::of_fields(header.iter().chain([&b"index"[..]]));
    usual_ends(header).is_none() && named_pairs(&widened).iter().any(|pair| pair.parents)
}

/// The columns that `choice` names, or else those.
pub fn named_ends(header: &Fields, choice: Option<&[String; 2]>) -> Option<[usize; 2]> {
    choice.map_or_else(|| Some(usual_ends(header)?.0), |choice| chosen(choice, Some(header)))
}

/// Whether a name is one of a usual pair.
pub fn names_an_end(name: &str) -> bool {
    let is_mark = |word: &String| marks(SURE_MARKS).any(|(a, b)| word == a || word == b);
    name_words(name.as_bytes()).iter().any(|word| is_mark(word) || is_among(word, "parent child"))
}

/// Whether a row has words that headers have: one for a parent, or two for ids or measures.
pub fn has_header_words(row: &Fields) -> bool {
    let is_known = |name: &&[u8]| {
        name.len() > 1
            && (names_measure(name)
                || Some(normalized(name)).is_some_and(|own| !own.is_empty() && is_noun(&own)))
    };
    named_pairs(row).iter().any(|pair| pair.parents || pair.certainty < Certainty::Possible)
        || row.iter().take(MAX_COLUMNS).filter(is_known).count() > 1
}

/// Whether two names each have a word for a thing, and none in common.
pub fn names_two_things(names: &[Vec<u8>; 2]) -> bool {
    let is_thing =
        |word: &String| word.len() > 2 && !NOUNS.split(' ').take(10).any(|own| own == word);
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

/// The columns that `--columns` names, by header name or else by position.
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

/// Whether a row has the names of the chosen columns, if any of those is chosen by name.
pub fn has_chosen_names(choice: Option<&[String; 2]>, row: &Fields) -> Option<bool> {
    let by_name = choice.filter(|choice| chosen(choice, None).is_none())?;
    Some(chosen(by_name, Some(row)).is_some())
}
