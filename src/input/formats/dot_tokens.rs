//! The tokens of Graphviz's DOT, and the heading of a graph.

use crate::base::words::excerpt;
use crate::input::bytes::{Fault, Tape};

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

/// The tokens, of which the next has been read.
pub struct Tokens<'t, 'a> {
    tape: &'t mut Tape<'a>,
    pub next: Token,
    text: Vec<u8>,
}

impl<'t, 'a> Tokens<'t, 'a> {
    pub fn new(tape: &'t mut Tape<'a>) -> Result<Self, Fault> {
        let mut tokens = Self { tape, next: Token::End, text: Vec::new() };
        tokens.advance().map(|_| tokens)
    }

    /// Returns the text of the token that it leaves.
    pub fn advance(&mut self) -> Result<Vec<u8>, Fault> {
        let left = std::mem::take(&mut self.text);
        let (tape, text) = (&mut *self.tape, &mut self.text);
        let open = |what| format!("the file is truncated: {what} is still open");
        self.next = loop {
            text.clear();
            let Some(byte) = tape.byte()? else { break Token::End };
            match (byte, tape.peek()?) {
                (b'#', _) | (b'/', Some(b'/')) => drop(tape.line(text)?),
                (b'/', Some(b'*')) => {
                    tape.byte()?;
                    while tape.byte()?.ok_or_else(|| open("a comment"))? != b'*'
                        || tape.peek()? != Some(b'/')
                    {}
                    tape.byte()?;
                }
                (b'-', Some(b'-' | b'>')) => break tape.byte().map(|_| Token::Arrow)?,
                (b'"', _) => {
                    loop {
                        tape.copy_until(text, |byte| b"\"\\".contains(&byte))?;
                        if tape.byte()?.ok_or_else(|| open("a quote"))? == b'"' {
                            break;
                        }
                        match tape.byte()? {
                            Some(b'"') => text.push(b'"'),
                            Some(b'\r') if tape.peek()? == Some(b'\n') => drop(tape.byte()?),
                            Some(b'\n') => {}
                            other => text.extend([b'\\'].into_iter().chain(other)),
                        }
                    }
                    break Token::Quoted;
                }
                (b'<', _) => {
                    let mut depth = 1;
                    while depth > 0 {
                        tape.copy_until(text, |byte| b"<>".contains(&byte))?;
                        let bracket = tape.byte()?.ok_or_else(|| open("an HTML label"))?;
                        depth += if bracket == b'<' { 1 } else { -1 };
                        text.extend((depth > 0).then_some(bracket));
                    }
                    break Token::Quoted;
                }
                _ if byte.is_ascii_whitespace() || byte == 0x1a => {}
                _ if is_in_word(byte) || byte == b'-' => {
                    text.push(byte);
                    break tape.copy_until(text, |byte| !is_in_word(byte)).map(|()| Token::Bare)?;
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

    /// Reads up to a graph's brace.
    pub fn heading(&mut self) -> Result<Heading, Fault> {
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
            .then_some(Heading { name, is_directed, is_strict })
            .ok_or_else(|| self.expected("`{`"))
    }
}

/// What comes before a graph's brace.
pub struct Heading {
    pub name: Vec<u8>,
    pub is_directed: bool,
    /// An edge that is named again is the same edge.
    pub is_strict: bool,
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_.".contains(&byte) || !byte.is_ascii()
}
