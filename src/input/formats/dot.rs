//! Reads Graphviz's DOT as a stream, by recursive descent. Vertices are named by their ids, ports
//! are dropped, and an edge to a subgraph goes to each of the subgraph's nodes.

use std::collections::{BTreeSet, HashMap};

use super::declared_vertices::DeclaredVertices;
use super::dot_tokens::{DotTokens, GraphHeading, Token};
use crate::base::error::Result;
use crate::input::bytes::{Allowance, ByteCursor, Fault, LineStart, Text};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::Keys;
use crate::input::lengths::{Repeats, rank_as_length};
use crate::input::several::GraphPicker;

/// The limit on nested subgraphs, which keeps the recursion from overflowing the stack.
const MOST_NESTED: usize = 100;
/// The most nodes that one statement may name. They are held in memory, since the statement's
/// attributes come only at its end.
const MOST_HELD: usize = 1 << 20;

pub fn is_marked(text: &Text<'_>) -> bool {
    // A line of a NetworkX edge list, such as `graph a {}`, must not be taken for a graph's
    // heading.
    let is_opened = |mut tokens: DotTokens<'_, '_>| {
        tokens.heading().is_ok() && !matches!(tokens.next, Token::Mark(b'}' | b'\''))
    };
    // A file with a DOT extension counts even if it is truncated before its first brace.
    let is_named = text.has_extension(&["dot", "gv"])
        && (text.head.contains(&b'{') || text.content().nth(1).is_none());
    is_named || DotTokens::new(&mut ByteCursor::over(&text.head)).is_ok_and(is_opened)
}

/// The attribute that best fits as a length so far: its rank from [`rank_as_length`], and its
/// value.
type Length = Option<(usize, Vec<u8>)>;
type NodeSet = BTreeSet<u32>;

/// The lengths that apply to the edges of one statement.
#[derive(Clone, Copy, Default)]
struct StatementLengths<'a> {
    /// From the statement's attributes.
    stated: Option<&'a [u8]>,
    /// From an earlier `edge [...]` statement.
    default: Option<&'a [u8]>,
}

struct Parser<'t, 'a> {
    tokens: DotTokens<'t, 'a>,
    vertices: DeclaredVertices<'t>,
    /// The heading of the graph being parsed, or `None` if that graph is to be skipped.
    wanted: Option<GraphHeading>,
    lengths_column: Option<&'t str>,
    subgraphs: HashMap<Vec<u8>, NodeSet>,
    /// Limits the number of edges to which subgraphs and chains expand.
    allowance: Allowance,
}

impl Parser<'_, '_> {
    /// Reads any lists of attributes. Returns `length`, or an attribute that fits at least as well
    /// as a length.
    fn attributes(&mut self, mut length: Length) -> Result<Length, Fault> {
        let tokens = &mut self.tokens;
        while tokens.take(Token::Mark(b'['))? {
            while !tokens.take(Token::Mark(b']'))? {
                let key = tokens.needed_id()?;
                let value =
                    tokens.take(Token::Mark(b'='))?.then(|| tokens.needed_id()).transpose()?;
                let candidate = rank_as_length(&key, self.lengths_column).zip(value);
                length = candidate
                    .filter(|candidate| length.as_ref().is_none_or(|best| candidate.0 <= best.0))
                    .or(length);
                _ = tokens.take(Token::Mark(b','))? || tokens.take(Token::Mark(b';'))?;
            }
        }
        Ok(length)
    }

    /// Reads a subgraph or a comma-separated list of nodes, and returns the nodes. Returns `None`
    /// for an assignment such as `size=5`. `is_head` tells that an edge operator came just before.
    fn operand(
        &mut self,
        depth: usize,
        default: &Length,
        is_head: bool,
    ) -> Result<Option<Vec<u32>>, Fault> {
        if self.tokens.is("subgraph") || self.tokens.next == Token::Mark(b'{') {
            let name =
                self.tokens.take(Token::Bare)?.then(|| self.tokens.id()).transpose()?.flatten();
            let mut named_here = NodeSet::new();
            if self.tokens.take(Token::Mark(b'{'))? {
                self.statements(depth + 1, default.clone(), &mut named_here)?;
            }
            let mut nodes = Vec::from_iter(named_here);
            if let Some(name) = name {
                let members = self.subgraphs.entry(name).or_default();
                members.extend(&nodes);
                // A subgraph may be opened again under the same name. Its earlier nodes matter only
                // if it is one end of an edge.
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
            // DOT allows an id that is empty or has several lines, but kspine does not, so such an
            // id is rewritten.
            let lines: Vec<_> = id.split(|&byte| byte == b'\n').map(trim_return).collect();
            let id = if id.is_empty() { b"\"\"".into() } else { lines.join(&b"\\n"[..]) };
            if self.wanted.is_some() {
                nodes.push(self.vertices.vertex(&id)?);
            }
            check_held(nodes.len())?;
            if !self.tokens.take(Token::Mark(b','))? {
                return Ok(Some(nodes));
            }
        }
    }

    /// Adds an edge from each of `tails` to each of `heads`.
    fn join(
        &mut self,
        tails: &[u32],
        heads: &[u32],
        lengths: StatementLengths<'_>,
    ) -> Result<(), Fault> {
        let Some(GraphHeading { is_strict, is_directed, .. }) = self.wanted else { return Ok(()) };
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
                StatementLengths { stated: None, default } if is_strict => {
                    self.vertices.join_again(ends, default)?
                }
                StatementLengths { stated, default } => {
                    self.vertices.join(ends, stated.or(default).unwrap_or_default())?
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
        members: &mut NodeSet,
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
            // If lengths are not wanted, the edges are added at once, without waiting for the
            // attributes at the statement's end.
            if self.vertices.wants_lengths() {
                held += 1 + heads.len();
                check_held(held)?;
            } else if let Some(tails) = chain.pop() {
                self.join(&tails, &heads, StatementLengths::default())?;
            }
            chain.push(heads);
        }
        let stated = self.attributes(None)?;
        let stated =
            stated.filter(|stated| default.as_ref().is_none_or(|default| stated.0 <= default.0));
        let lengths = StatementLengths {
            stated: stated.as_ref().map(|(_, value)| &value[..]),
            default: default.as_ref().map(|(_, value)| &value[..]),
        };
        chain.windows(2).try_for_each(|pair| self.join(&pair[0], &pair[1], lengths))
    }

    /// Reads up to the closing brace. A subgraph's nodes are added to `members`.
    fn statements(
        &mut self,
        depth: usize,
        mut default: Length,
        members: &mut NodeSet,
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

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let mut graphs = GraphPicker::new("graph", context.options);
    let facts = ByteCursor::parse_text(&mut text, LineStart::START, |cursor| {
        let mut parser = Parser {
            tokens: DotTokens::new(cursor)?,
            vertices: DeclaredVertices::new(keys, context),
            wanted: None,
            lengths_column: context.options.lengths_column.as_deref(),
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
            parser.statements(0, None, &mut NodeSet::new())?;
            parser.subgraphs.clear();
            parser.tokens.take(Token::Mark(b';'))?;
        }
        Ok(Facts { is_undirected, repeats, ..parser.vertices.finish(None)? })
    })?;
    Ok(Facts { notices: graphs.finish().map_err(|message| text.error(None, message))?, ..facts })
}
