//! Detects how a list of paths separates the names in each path, and splits its lines into those
//! names.

use memchr::memmem;

use crate::base::words::excerpt;
use crate::input::bytes::{Text, holds, trim};
use crate::input::ids::is_digits;
use crate::input::lines::Fields;

/// The limit on a path's depth. Each prefix of a path is an id, so the ids take space that grows
/// with the square of the depth.
const MAX_LEVELS: usize = 2048;

/// The separators that are tried. Those that are least likely to occur inside a name come first.
const SEPARATORS: [&[u8]; 8] = [b" > ", b";", b"|", b"/", b"\\", b">", b",", b"\t"];

pub struct PathStyle {
    pub separator: Vec<u8>,
    /// The separator with the blanks that the file has around it.
    pub joiner: Vec<u8>,
    /// The index of the tab-separated field that holds the path, if the lines have other fields
    /// too, as the output of `du` does.
    pub column: Option<usize>,
    /// Each line starts with a number and a dash, as in Google's product taxonomy.
    numbered: bool,
}

fn after_number(line: &[u8]) -> Option<&[u8]> {
    memmem::find(line, b" - ").filter(|&at| is_digits(&line[..at])).map(|at| &line[at + 3..])
}

impl PathStyle {
    pub fn new(text: &Text<'_>, separator: &[u8]) -> Self {
        let example = text.content().find(|line| holds(line, separator)).unwrap_or_default();
        let has_fields = separator != b"\t" && example.contains(&b'\t');
        let column = example.split(|&byte| byte == b'\t').position(|field| holds(field, separator));
        let mut style = Self {
            separator: separator.to_vec(),
            joiner: separator.to_vec(),
            column: column.filter(|_| has_fields),
            numbered: separator == b" > "
                && text.content().all(|line| after_number(line).is_some()),
        };
        let spaced = [[b" ", separator, b" "].concat(), [separator, b" "].concat()];
        if let Some(joiner) =
            spaced.into_iter().find(|joiner| !style.is_of_files() && holds(example, joiner))
        {
            style.joiner = joiner;
        }
        style
    }

    /// The style of the first of `SEPARATORS` that occurs in more than half as many lines as the
    /// commonest one.
    pub fn likeliest(text: &Text<'_>) -> Self {
        let lines_with = |mark: &[u8]| text.content().filter(|line| holds(line, mark)).count();
        let most = SEPARATORS.map(lines_with).into_iter().max().unwrap_or(0);
        let separator = SEPARATORS.into_iter().find(|mark| 2 * lines_with(mark) > most);
        Self::new(text, separator.unwrap_or(b"/"))
    }

    /// Whether the paths are file paths. Blanks and quotes within a file path are part of its
    /// names.
    pub fn is_of_files(&self) -> bool {
        matches!(self.separator[..], [b'/' | b'\\'])
    }

    /// The names on a line. An absolute path's first name keeps its slash.
    pub fn names(&self, line: &[u8]) -> Result<Vec<Vec<u8>>, String> {
        // Replace no-break spaces, which come from pasted text, with ordinary spaces.
        let pasted = std::str::from_utf8(line)
            .ok()
            .filter(|_| !self.is_of_files() && holds(line, "\u{a0}".as_bytes()));
        let replaced = pasted.map(|line| line.replace('\u{a0}', " "));
        let line = replaced.as_ref().map_or(line, String::as_bytes);
        let field = |column| line.split(|&byte| byte == b'\t').nth(column).unwrap_or_default();
        let path = self.column.map_or(line, field);
        let path = after_number(path).filter(|_| self.numbered).unwrap_or(path);
        let mut names: Vec<Vec<u8>> = match (&self.separator[..], trim(path)) {
            (&[mark], [b'"', path @ .., b'"'] | path) if self.is_of_files() => {
                let mut names: Vec<_> =
                    path.split(|&byte| byte == mark).map(<[u8]>::to_vec).collect();
                if let [first, second, ..] = &mut names[..]
                    && first.is_empty()
                {
                    second.insert(0, mark);
                }
                names
            }
            (&[mark], _) => match Fields::of(path, mark) {
                fields if fields.unclosed => {
                    return Err(format!("a quote is never closed in {}", excerpt(line)));
                }
                fields => fields.iter().map(<[u8]>::to_vec).collect(),
            },
            (mark, [b'"', path @ .., b'"'] | path) => {
                let ends = memmem::find_iter(path, mark).chain([path.len()]);
                let name = |start: &mut usize, end: usize| {
                    Some(trim(&path[std::mem::replace(start, end + mark.len())..end]).to_vec())
                };
                ends.scan(0, name).collect()
            }
        };
        names.retain(|name| !name.is_empty());
        match names.len() {
            0 if self.column.is_some() => Err(format!("expected a path, found {}", excerpt(line))),
            0..=MAX_LEVELS => Ok(names),
            _ => Err(format!("a path is more than {MAX_LEVELS} names deep")),
        }
    }
}
