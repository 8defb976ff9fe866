//! Reads a tree from a NEXUS file, which consists of blocks of commands that each end in a
//! semicolon. A tree is a `TREE` command of a `TREES` block, in Newick. A leaf's label may be a key
//! of the block's `TRANSLATE` command, or a taxon's position in `TAXLABELS` or in the `MATRIX` of a
//! `DATA` block.

use std::collections::HashMap;

use super::newick_tree::Newick;
use crate::base::error::Result;
use crate::input::bytes::{ByteCursor, Fault, LineStart, Text};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{Interner, Keys, count};
use crate::input::several::GraphPicker;

pub fn is_marked(text: &Text<'_>) -> bool {
    let (cursor, mut word) = (&mut ByteCursor::over(&text.head), Vec::new());
    let mut next = || Some((token(cursor, &mut word).ok()?, word.to_ascii_lowercase()));
    match [next(), next(), next()] {
        [Some((_, first)), ..] if first.starts_with(b"#nexus") => true,
        // Some programs omit the `#NEXUS` line, and start with `BEGIN name;`.
        [Some((_, first)), Some((Token::Word, _)), Some((Token::Mark(b';'), _))] => {
            first == b"begin"
        }
        _ => false,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token {
    Word,
    /// A semicolon, a comma or an equals sign.
    Mark(u8),
    End,
}

/// Reads a token, and leaves a word's text in `word`.
fn token(cursor: &mut ByteCursor<'_>, word: &mut Vec<u8>) -> Result<Token, Fault> {
    let mut comment_depth = 0u64;
    word.clear();
    loop {
        match cursor.byte()? {
            None if comment_depth > 0 => {
                return Err("the file is truncated: a comment is open".into());
            }
            None => return Ok(Token::End),
            Some(b'[') => comment_depth += 1,
            Some(b']') if comment_depth > 0 => comment_depth -= 1,
            Some(byte) if comment_depth > 0 || byte.is_ascii_whitespace() || byte == 0x1a => {}
            Some(mark @ (b';' | b',' | b'=')) => return Ok(Token::Mark(mark)),
            Some(quote @ (b'\'' | b'"')) => loop {
                cursor.copy_until(word, |byte| byte == quote)?;
                cursor.byte()?.ok_or("the file is truncated: a quote is open")?;
                if cursor.peek()? != Some(quote) {
                    return Ok(Token::Word);
                }
                word.extend(cursor.byte()?);
            },
            Some(byte) => {
                word.push(byte);
                cursor.copy_until(word, |byte| {
                    byte.is_ascii_whitespace() || b"[;,=".contains(&byte)
                })?;
                return Ok(Token::Word);
            }
        }
    }
}

/// Calls `each` with every word up to the punctuation `last`, and with `None` for each other comma
/// or equals sign.
fn words_until(
    cursor: &mut ByteCursor<'_>,
    last: u8,
    mut each: impl FnMut(Option<&[u8]>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut word = Vec::new();
    loop {
        match token(cursor, &mut word)? {
            Token::Word => each(Some(&word))?,
            Token::Mark(mark) if mark == last => return Ok(()),
            Token::Mark(b';') => return Err("a `TREE` command has no `=`".into()),
            Token::Mark(_) => each(None)?,
            Token::End => return Err("the file is truncated: a command has no end".into()),
        }
    }
}

#[derive(Default)]
struct Taxa {
    listed: Interner,
    translated: HashMap<Vec<u8>, Vec<u8>>,
    /// The numbers of taxa and of characters, which `DIMENSIONS` gives as `NTAX` and `NCHAR`.
    taxon_count: Option<u64>,
    character_count: Option<u64>,
}

impl Taxa {
    fn read_translation(&mut self, cursor: &mut ByteCursor<'_>) -> Result<(), Fault> {
        let mut pair = Vec::new();
        words_until(cursor, b';', |word| {
            match (word, &pair[..]) {
                (None, [] | [_, _]) => pair.clear(),
                (Some(key), []) => pair.push(key.to_vec()),
                (Some(name), [key]) => {
                    self.translated.insert(key.clone(), name.to_vec());
                    pair.push(Vec::new());
                }
                _ => return Err("`TRANSLATE` needs a key and a name between commas".into()),
            }
            Ok(())
        })
    }

    fn read_sizes(&mut self, cursor: &mut ByteCursor<'_>) -> Result<(), Fault> {
        // The word before the current one, in lower case.
        let mut key = Vec::new();
        words_until(cursor, b';', |word| {
            let Some(word) = word else { return Ok(()) };
            match &key[..] {
                b"ntax" => self.taxon_count = count(word),
                b"nchar" => self.character_count = count(word),
                _ => {}
            }
            key = word.to_ascii_lowercase();
            Ok(())
        })
    }

    /// Collects the names of the taxa from a `MATRIX`. A name either starts each line, or follows
    /// the `NCHAR` characters of the taxon before. Both readings are tried, and the first that
    /// gives `NTAX` names is kept.
    fn read_matrix(&mut self, cursor: &mut ByteCursor<'_>) -> Result<(), Fault> {
        let ([mut by_line, mut by_count], mut word) = (<[Interner; 2]>::default(), Vec::new());
        let (mut left, mut is_in_set, mut line) = (0u64, false, 0);
        loop {
            match token(cursor, &mut word)? {
                Token::End => return Err("the file is truncated: `MATRIX` has no end".into()),
                Token::Mark(b';') => break,
                Token::Mark(_) => continue,
                Token::Word => {}
            }
            let room = |names: &Interner| Some(names.len() as u64) <= self.taxon_count;
            if std::mem::replace(&mut line, cursor.line_number()) != line && room(&by_line) {
                by_line.intern(&word);
            }
            if left == 0 && room(&by_count) {
                by_count.intern(&word);
                left = self.character_count.unwrap_or(u64::MAX);
                continue;
            }
            for byte in &word {
                is_in_set = b"({".contains(byte) || (is_in_set && !b")}".contains(byte));
                left = left.saturating_sub((!is_in_set).into());
            }
        }
        let is_whole = |names: &Interner| Some(names.len() as u64) == self.taxon_count;
        self.listed = [by_line, by_count].into_iter().find(is_whole).unwrap_or_default();
        Ok(())
    }

    /// The name of the taxon that a leaf's label refers to, or `None` if the label is to be kept as
    /// it is.
    fn name(&self, label: &[u8]) -> Option<&[u8]> {
        let by_position = || {
            let index =
                count(label)?.checked_sub(1).filter(|&index| index < self.listed.len() as u64)?;
            self.listed.find(label).is_none().then(|| self.listed.get(index as u32))
        };
        self.translated.get(label).map(Vec::as_slice).or_else(by_position)
    }
}

fn parse(
    cursor: &mut ByteCursor<'_>,
    trees: &mut GraphPicker<'_>,
) -> Result<Option<Newick>, Fault> {
    let (mut taxa, mut tree) = (Taxa::default(), None);
    let (mut command, mut block) = (Vec::new(), Vec::new());
    loop {
        match token(cursor, &mut command)? {
            Token::End => break,
            Token::Mark(_) => continue,
            Token::Word => command.make_ascii_lowercase(),
        }
        match (&command[..], &block[..]) {
            (b"#nexus", _) => {}
            (b"begin", _) => {
                token(cursor, &mut block)?;
                block.make_ascii_lowercase();
                taxa.translated.clear();
            }
            (b"taxlabels", _) => {
                taxa.listed = Interner::default();
                words_until(cursor, b';', |name| {
                    if let Some(name) = name {
                        taxa.listed.intern(name);
                    }
                    Ok(())
                })?;
            }
            (b"translate", b"trees") => taxa.read_translation(cursor)?,
            (b"dimensions", _) => taxa.read_sizes(cursor)?,
            (b"matrix", b"data" | b"characters") if taxa.listed.len() == 0 => {
                taxa.read_matrix(cursor)?
            }
            (b"tree" | b"utree" | b"tree*", b"trees") => {
                let mut name = Vec::new();
                words_until(cursor, b'=', |word| {
                    if let Some(word) = word {
                        name = word.to_vec();
                    }
                    Ok(())
                })?;
                let parsed = Newick::parse(cursor, &|label| taxa.name(label))?;
                tree = trees.offer(&name).then_some(parsed).or(tree);
            }
            (b"end" | b"endblock", _) => block.clear(),
            _ => words_until(cursor, b';', |_| Ok(()))?,
        }
    }
    Ok(tree)
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let mut trees = GraphPicker::new("tree", context.options);
    let facts = ByteCursor::parse_text(&mut text, LineStart::START, |cursor| {
        parse(cursor, &mut trees)?.map_or(Ok(Facts::default()), |tree| tree.push(keys, context))
    })?;
    Ok(Facts { notices: trees.finish().map_err(|message| text.error(None, message))?, ..facts })
}
