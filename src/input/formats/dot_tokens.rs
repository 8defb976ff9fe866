//! Splits Graphviz's DOT into tokens, and parses the heading of a graph.

use crate::base::words::excerpt;
use crate::input::bytes::{ByteCursor, Fault};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token {
    /// A word or a number.
    Bare,
    Quoted,
    /// `--` or `->`.
    Arrow,
    Mark(u8),
    End,
}

/// A stream of tokens, with one token of lookahead in `next`.
pub struct DotTokens<'t, 'a> {
    cursor: &'t mut ByteCursor<'a>,
    pub next: Token,
    text: Vec<u8>,
}

impl<'t, 'a> DotTokens<'t, 'a> {
    pub fn new(cursor: &'t mut ByteCursor<'a>) -> Result<Self, Fault> {
        let mut tokens = Self { cursor, next: Token::End, text: Vec::new() };
        tokens.advance().map(|_| tokens)
    }

    /// Moves on by one token, and returns the text of the token that was `next`.
    pub fn advance(&mut self) -> Result<Vec<u8>, Fault> {
        let left = std::mem::take(&mut self.text);
        let (cursor, text) = (&mut *self.cursor, &mut self.text);
        let open = |what| format!("the file is truncated: {what} is still open");
        self.next = loop {
            text.clear();
            let Some(byte) = cursor.byte()? else { break Token::End };
            match (byte, cursor.peek()?) {
                (b'#', _) | (b'/', Some(b'/')) => drop(cursor.line(text)?),
                (b'/', Some(b'*')) => {
                    cursor.byte()?;
                    while cursor.byte()?.ok_or_else(|| open("a comment"))? != b'*'
                        || cursor.peek()? != Some(b'/')
                    {}
                    cursor.byte()?;
                }
                (b'-', Some(b'-' | b'>')) => break cursor.byte().map(|_| Token::Arrow)?,
                (b'"', _) => {
                    loop {
                        cursor.copy_until(text, |byte| b"\"\\".contains(&byte))?;
                        if cursor.byte()?.ok_or_else(|| open("a quote"))? == b'"' {
                            break;
                        }
                        match cursor.byte()? {
                            Some(b'"') => text.push(b'"'),
                            Some(b'\r') if cursor.peek()? == Some(b'\n') => drop(cursor.byte()?),
                            Some(b'\n') => {}
                            other => text.extend([b'\\'].into_iter().chain(other)),
                        }
                    }
                    break Token::Quoted;
                }
                (b'<', _) => {
                    let mut depth = 1;
                    while depth > 0 {
                        cursor.copy_until(text, |byte| b"<>".contains(&byte))?;
                        let bracket = cursor.byte()?.ok_or_else(|| open("an HTML label"))?;
                        depth += if bracket == b'<' { 1 } else { -1 };
                        if depth > 0 {
                            text.push(bracket);
                        }
                    }
                    break Token::Quoted;
                }
                _ if byte.is_ascii_whitespace() || byte == 0x1a => {}
                _ if is_in_word(byte) || byte == b'-' => {
                    text.push(byte);
                    break cursor
                        .copy_until(text, |byte| !is_in_word(byte))
                        .map(|()| Token::Bare)?;
                }
                _ => {
                    text.push(byte);
                    break Token::Mark(byte);
                }
            }
        };
        Ok(left)
    }

    pub fn take(&mut self, token: Token) -> Result<bool, Fault> {
        if self.next == token { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.next == Token::Bare && self.text.eq_ignore_ascii_case(keyword.as_bytes())
    }

    fn expected(&self, what: &str) -> Fault {
        Fault::Text(match self.next {
            Token::End => format!("the file is truncated: expected {what}"),
            Token::Arrow => format!("expected {what}, found an edge"),
            _ => format!("expected {what}, found {}", excerpt(&self.text)),
        })
    }

    pub fn id(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let kind @ (Token::Bare | Token::Quoted) = self.next else { return Ok(None) };
        let mut id = self.advance()?;
        while kind == Token::Quoted && self.take(Token::Mark(b'+'))? {
            id.truncate(1 << 17);
            id.extend(self.advance()?);
        }
        Ok(Some(id))
    }

    pub fn needed_id(&mut self) -> Result<Vec<u8>, Fault> {
        self.id()?.ok_or_else(|| self.expected("a name"))
    }

    /// Reads a graph's heading, up to and including its opening brace.
    pub fn heading(&mut self) -> Result<GraphHeading, Fault> {
        let is_strict = self.is("strict");
        if is_strict {
            self.advance()?;
        }
        let is_directed = self.is("digraph");
        if !is_directed && !self.is("graph") {
            return Err(self.expected("`graph` or `digraph`"));
        }
        self.advance()?;
        let name = self.id()?.unwrap_or_default();
        self.take(Token::Mark(b'{'))?
            .then_some(GraphHeading { name, is_directed, is_strict })
            .ok_or_else(|| self.expected("`{`"))
    }
}

/// What comes before a graph's brace.
pub struct GraphHeading {
    pub name: Vec<u8>,
    pub is_directed: bool,
    /// The graph is `strict`: an edge that is listed again is the same edge, not a parallel one.
    pub is_strict: bool,
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_.".contains(&byte) || !byte.is_ascii()
}
