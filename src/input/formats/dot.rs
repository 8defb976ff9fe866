//! Graphviz's DOT, streamed. Vertices are named by their ids, ports are dropped, and an edge to a
//! subgraph goes to each of its nodes.

use std::collections::{BTreeSet, HashMap};

use super::dot_tokens::{Heading, Token, Tokens};
use super::roster::Roster;
use crate::base::error::Result;
use crate::input::bytes::{Allowance, Fault, Place, Tape, Text};
use crate::input::ids::Keys;
use crate::input::job::{Facts, ReadContext};
use crate::input::lengths::{Repeats, rank_as_length};
use crate::input::several::Several;

/// Subgraphs are read by recursion.
const MOST_NESTED: usize = 100;
/// The most nodes that one statement may name at once, since its attributes come only at its end.
const MOST_HELD: usize = 1 << 20;

pub fn is_marked(text: &Text<'_>) -> bool {
    // NetworkX's edge lists have lines such as `graph a {}`.
    let is_opened = |mut tokens: Tokens<'_, '_>| {
        tokens.heading().is_ok() && !matches!(tokens.next, Token::Mark(b'}' | b'\''))
    };
    // A file may be cut off before its brace.
    let is_named = text.has_extension(&["dot", "gv"])
        && (text.head.contains(&b'{') || text.content().nth(1).is_none());
    is_named || Tokens::new(&mut Tape::over(&text.head)).is_ok_and(is_opened)
}

/// What best fits as a length: its rank and its value.
type Length = Option<(usize, Vec<u8>)>;
type Members = BTreeSet<u32>;

struct Parser<'t, 'a> {
    tokens: Tokens<'t, 'a>,
    roster: Roster<'t>,
    /// That of the open graph, if it is the one to read.
    wanted: Option<Heading>,
    lengths_column: Option<&'t str>,
    subgraphs: HashMap<Vec<u8>, Members>,
    /// For the edges that subgraphs and chains stand for.
    allowance: Allowance,
}

impl Parser<'_, '_> {
    /// Reads any lists of attributes, which may give a better length.
    fn attributes(&mut self, mut length: Length) -> Result<Length, Fault> {
        let tokens = &mut self.tokens;
        while tokens.take(Token::Mark(b'['))? {
            while !tokens.take(Token::Mark(b']'))? {
                let key = tokens.needed_id()?;
                let value =
                    tokens.take(Token::Mark(b'='))?.then(|| tokens.needed_id()).transpose()?;
                let own = rank_as_length(&key, self.lengths_column).zip(value);
                length =
                    own.filter(|own| length.as_ref().is_none_or(|it| own.0 <= it.0)).or(length);
                _ = tokens.take(Token::Mark(b','))? || tokens.take(Token::Mark(b';'))?;
            }
        }
        Ok(length)
    }

    /// Reads a subgraph, or some nodes between commas. `None` is an assignment such as `size=5`.
    /// `is_head` tells that an edge leads to it.
    fn operand(
        &mut self,
        depth: usize,
        default: &Length,
        is_head: bool,
    ) -> Result<Option<Vec<u32>>, Fault> {
        if self.tokens.is("subgraph") || self.tokens.next == Token::Mark(b'{') {
            let name =
                self.tokens.take(Token::Bare)?.then(|| self.tokens.id()).transpose()?.flatten();
            let mut named_here = Members::new();
            if self.tokens.take(Token::Mark(b'{'))? {
                self.statements(depth + 1, default.clone(), &mut named_here)?;
            }
            let mut nodes = Vec::from_iter(named_here);
            if let Some(name) = name {
                let members = self.subgraphs.entry(name).or_default();
                members.extend(&nodes);
                // Only an edge is about the nodes that a reopened subgraph had before.
                if is_head || self.tokens.next == Token::Arrow {
                    self.allowance.spend(members.len() as u64, "edges")?;
                    nodes = members.iter().copied().collect();
                }
            }
            return Ok(Some(nodes));
        }
        let mut nodes = Vec::new();
        loop {
            let id = self.tokens.needed_id()?;
            if self.tokens.take(Token::Mark(b'='))? {
                return self.tokens.needed_id().map(|_| None);
            }
            while self.tokens.take(Token::Mark(b':'))? {
                self.tokens.needed_id()?;
            }
            // An id may be empty or have several lines here, but not in kspine.
            let lines: Vec<_> = id.split(|&byte| byte == b'\n').map(trim_return).collect();
            let id = if id.is_empty() { b"\"\"".into() } else { lines.join(&b"\\n"[..]) };
            nodes.extend(self.wanted.is_some().then(|| self.roster.vertex(&id)).transpose()?);
            check_held(nodes.len())?;
            if !self.tokens.take(Token::Mark(b','))? {
                return Ok(Some(nodes));
            }
        }
    }

    /// Adds an edge from each of some nodes to each of some others. `lengths` are the statement's
    /// own and the default, as far as there are any.
    fn join(
        &mut self,
        tails: &[u32],
        heads: &[u32],
        lengths: [Option<&[u8]>; 2],
    ) -> Result<(), Fault> {
        let Some(Heading { is_strict, is_directed, .. }) = self.wanted else { return Ok(()) };
        self.allowance
            .spend(tails.len().saturating_mul(heads.len()).saturating_sub(1) as u64, "edges")?;
        for (&tail, &head) in
            tails.iter().flat_map(|tail| heads.iter().map(move |head| (tail, head)))
        {
            // In a strict graph without directions, `a -- b` and `b -- a` are one edge.
            let ends = if is_strict && !is_directed {
                [tail.min(head), tail.max(head)]
            } else {
                [tail, head]
            };
            match lengths {
                [None, default] if is_strict => self.roster.join_again(ends, default)?,
                [stated, default] => {
                    self.roster.join(ends, stated.or(default).unwrap_or_default())?
                }
            }
        }
        Ok(())
    }

    /// Reads a node, a subgraph or a chain of edges, with its attributes.
    fn chain(
        &mut self,
        depth: usize,
        default: &Length,
        members: &mut Members,
    ) -> Result<(), Fault> {
        let mut chain = Vec::from_iter(self.operand(depth, default, false)?);
        members.extend(chain.iter().flatten().filter(|_| depth > 0));
        let (mut arrows, mut held) = (0, 0);
        while !chain.is_empty() && self.tokens.take(Token::Arrow)? {
            self.allowance.spend(u64::from(arrows > 0), "edges")?;
            let heads =
                self.operand(depth, default, true)?.ok_or("an edge ends in an assignment")?;
            members.extend(heads.iter().filter(|_| depth > 0));
            arrows += 1;
            // Without lengths, the edges need not wait for the attributes.
            if self.roster.wants_lengths() {
                held += 1 + heads.len();
                check_held(held)?;
            } else if let Some(tails) = chain.pop() {
                self.join(&tails, &heads, [None; 2])?;
            }
            chain.push(heads);
        }
        let stated = self.attributes(None)?;
        let stated =
            stated.filter(|stated| default.as_ref().is_none_or(|default| stated.0 <= default.0));
        let lengths = [&stated, default].map(|length| length.as_ref().map(|length| &length.1[..]));
        chain.windows(2).try_for_each(|pair| self.join(&pair[0], &pair[1], lengths))
    }

    /// Reads up to the closing brace. A subgraph's nodes are added to `members`.
    fn statements(
        &mut self,
        depth: usize,
        mut default: Length,
        members: &mut Members,
    ) -> Result<(), Fault> {
        if depth > MOST_NESTED {
            return Err(format!("its subgraphs nest more than {MOST_NESTED} deep").into());
        }
        while !self.tokens.take(Token::Mark(b'}'))? {
            if self.tokens.take(Token::Mark(b';'))? {
                continue;
            } else if ["edge", "node", "graph"].into_iter().any(|word| self.tokens.is(word)) {
                let is_edge = self.tokens.is("edge");
                let length =
                    self.tokens.advance().and_then(|_| self.attributes(default.clone()))?;
                default = if is_edge { length } else { default };
                continue;
            }
            self.chain(depth, &default, members)?;
        }
        Ok(())
    }
}

fn check_held(nodes: usize) -> Result<(), Fault> {
    let message = || format!("one statement names over {MOST_HELD} nodes; split it up");
    if nodes > MOST_HELD { Err(message().into()) } else { Ok(()) }
}

fn trim_return(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r").unwrap_or(line)
}

pub fn read(mut text: Text<'_>, keys: &Keys, job: &ReadContext<'_>) -> Result<Facts> {
    let mut graphs = Several::new("graph", job.options);
    let facts = Tape::play(&mut text, Place::START, |tape| {
        let mut parser = Parser {
            tokens: Tokens::new(tape)?,
            roster: Roster::new(keys, job),
            wanted: None,
            lengths_column: job.options.lengths_column.as_deref(),
            subgraphs: HashMap::new(),
            allowance: Allowance::new(0),
        };
        let (mut is_undirected, mut repeats) = (false, Repeats::Parallel);
        while parser.tokens.next != Token::End {
            parser.wanted =
                Some(parser.tokens.heading()?).filter(|heading| graphs.offer(&heading.name));
            if let Some(heading) = &parser.wanted {
                is_undirected = !heading.is_directed;
                repeats = if heading.is_strict { Repeats::Replace } else { repeats };
            }
            parser.statements(0, None, &mut Members::new())?;
            parser.subgraphs.clear();
            parser.tokens.take(Token::Mark(b';'))?;
        }
        Ok(Facts { is_undirected, repeats, ..parser.roster.finish(None)? })
    })?;
    Ok(Facts { notices: graphs.finish().map_err(|message| text.error(None, message))?, ..facts })
}
