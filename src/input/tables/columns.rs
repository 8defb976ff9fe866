//! Finding an edge table's two ends by the names in its header.

use crate::input::lines::Record;

/// Names that are next to never the two ids of one edge, the likeliest first.
const SURE: [[&str; 2]; 15] = [
    ["source", "target"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["src", "trg"],
    ["source", "destination"],
    ["source", "dest"],
    ["from", "to"],
    ["origin", "destination"],
    ["origin", "dest"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["child", "parent"],
    ["vertex", "parent"],
    ["id", "parent"],
];

/// Names that might be ids as well.
const LIKELY: [[&str; 2]; 5] =
    [["node", "parent"], ["name", "parent"], ["u", "v"], ["i", "j"], ["tail", "head"]];

/// Words that may stand before or after a name, as in `FromNodeId`, `source_id` or `node1`.
const AFFIXES: [&str; 10] =
    ["", "id", "nodeid", "node", "vertex", "name", "label", "user", "protein", "gene"];

/// Names that need such a word, lest a pair of times or measures be taken for the ends.
const AFFIXED: [[&str; 2]; 3] = [["1", "2"], ["a", "b"], ["start", "end"]];

pub struct Ends {
    pub columns: [usize; 2],
    /// The names cannot be mistaken for an edge.
    pub sure: bool,
    /// The second column holds parents.
    pub parents: bool,
}

/// A name in lower case without its punctuation.
pub fn normalized(name: &[u8]) -> Vec<u8> {
    let kept = name.iter().filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
    kept.map(u8::to_ascii_lowercase).collect()
}

pub fn named_ends(header: &Record) -> Option<Ends> {
    let names: Vec<_> = header.iter().take(256).map(normalized).collect();
    let find = |stem: &str, affix: &str| {
        let (stem, affix) = (stem.as_bytes(), affix.as_bytes());
        let is = |name: &[u8], first, second| name.strip_prefix(first) == Some(second);
        names.iter().position(|name| is(name, stem, affix) || is(name, affix, stem))
    };
    let find_pair = |[first, second]: [&str; 2], affixes: &[&str], sure: bool| {
        let parents = second == "parent";
        let holds = |stem: &str| {
            names.iter().any(|name| name.windows(stem.len()).any(|part| part == stem.as_bytes()))
        };
        let affixes = if holds(first) && holds(second) { affixes } else { &[] };
        affixes.iter().find_map(|affix| {
            // `id,parent_id` has the word on one side only.
            let first = find(first, affix).or_else(|| find(first, "").filter(|_| parents));
            Some(Ends { columns: [first?, find(second, affix)?], sure, parents })
        })
    };
    let sure = SURE.into_iter().filter_map(|pair| find_pair(pair, &AFFIXES, true));
    let likely = LIKELY.into_iter().filter_map(|pair| find_pair(pair, &AFFIXES, false));
    let affixed = AFFIXED.into_iter().filter_map(|pair| find_pair(pair, &AFFIXES[1..], false));
    sure.chain(likely).chain(affixed).next()
}

/// Whether the first column is the row number that pandas or R adds.
pub fn has_index(header: &Record) -> bool {
    header.len() > 2
        && matches!(&normalized(header.get(0))[..], b"" | b"unnamed0" | b"index")
        && header.get(0).len() != 1
        && header.iter().skip(1).filter(|name| !name.is_empty()).count() > 1
}

/// The columns that `--columns` names, by header name or else by position.
pub fn chosen(choice: &[String; 2], header: Option<&Record>) -> Option<[usize; 2]> {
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
