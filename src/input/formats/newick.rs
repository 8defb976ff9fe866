//! Newick trees, read with an explicit stack so that they may nest to any depth.
//!
//! A label that one node alone has is that node's id. Other nodes are told apart by their number in
//! order of appearance: `node_7` without a label, `100_7` with a repeated one such as a support
//! value.

use std::io::{BufRead, BufReader};

use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{Place, Text, read_error};
use crate::input::ids::{Interner, Keys, check_id, check_vertex_count};
use crate::input::job::{Facts, Job};

const NONE: u32 = u32::MAX;

pub fn is_marked(text: &Text<'_>) -> bool {
    let mut rest = text.head.trim_ascii();
    while let Some(end) = memchr::memchr(b']', rest).filter(|_| rest.starts_with(b"[")) {
        rest = rest[end + 1..].trim_ascii_start();
    }
    // An edge list may start with a bracket too, as NetworkX's `(0, 0) (0, 1)` does.
    let closed_early = || {
        let mut depth = 0i64;
        let mut line = rest.iter().take_while(|&&byte| byte != b';').skip_while(|&&byte| {
            depth += i64::from(byte == b'(') - i64::from(byte == b')');
            depth > 0
        });
        line.any(|&byte| byte == b'(')
    };
    let named =
        text.has_extension(&["nwk", "newick", "nw", "tre", "tree", "treefile", "nhx", "dnd"]);
    if rest.starts_with(b"(") {
        named || rest.ends_with(b";") || !closed_early()
    } else {
        named && rest.ends_with(b";") && !rest.contains(&b'\n')
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Before a node's children or label.
    Fresh,
    Label,
    Quoted,
    /// After a quote inside a quoted label, which ends it unless another follows.
    AfterQuote,
    Length,
    /// After the semicolon.
    Done,
}

struct Parser {
    parents: Vec<u32>,
    /// Each node's label, as an index into `labels`.
    label_of: Vec<u32>,
    labels: Interner,
    /// How many nodes have each label, up to 2.
    uses: Vec<u8>,
    /// The node being read. Its ancestors are the open brackets.
    node: u32,
    label: Vec<u8>,
    /// Where the blanks that end the label so far begin.
    solid: usize,
    state: State,
    comment_depth: u64,
}

impl Parser {
    fn take(&mut self, byte: u8) -> Result<(), String> {
        use State::*;
        match (self.state, byte) {
            (Quoted, b'\'') => self.state = AfterQuote,
            (Quoted, _) | (AfterQuote, b'\'') => {
                self.state = Quoted;
                self.push(byte)?;
            }
            (_, b'[') => self.comment_depth += 1,
            (_, b']') if self.comment_depth > 0 => self.comment_depth -= 1,
            _ if self.comment_depth > 0 => {}
            (Label, b' ' | b'\t') if !self.label.is_empty() && self.label.len() < 1 << 17 => {
                self.label.push(byte)
            }
            (AfterQuote, _) if byte.is_ascii_whitespace() => self.state = Label,
            _ if byte.is_ascii_whitespace() => {}
            (Done, _) => {
                return Err("more follows the tree's semicolon; give one tree a file".into());
            }
            (Fresh, b'(') => self.open(self.node)?,
            (_, b'(') => return Err("found `(` where `,`, `)` or `;` should be".into()),
            (_, b',') => {
                let parent = self.close(",")?;
                self.open(parent)?;
            }
            (_, b')') => (self.node, self.state) = (self.close(")")?, Label),
            (_, b';') if self.node != 0 => {
                return Err("the tree ends with a bracket still open".into());
            }
            (_, b';') => {
                self.name_node()?;
                self.state = Done;
            }
            (_, b':') => self.state = Length,
            (Length, _) if byte.is_ascii_alphanumeric() || b".+-".contains(&byte) => {}
            (Length, _) => return Err(format!("found {} in a branch length", excerpt(&[byte]))),
            (Fresh | Label, b'\'') if self.label.is_empty() => self.state = Quoted,
            _ => {
                self.state = Label;
                self.push(byte)?;
            }
        }
        Ok(())
    }

    fn push(&mut self, byte: u8) -> Result<(), String> {
        self.label.push(byte);
        self.solid = self.label.len();
        if self.solid > 1 << 16 { check_id(&self.label) } else { Ok(()) }
    }

    fn open(&mut self, parent: u32) -> Result<(), String> {
        self.node = check_vertex_count(self.parents.len() as u64 + 1)? as u32 - 1;
        self.parents.push(parent);
        self.label_of.push(NONE);
        self.state = State::Fresh;
        Ok(())
    }

    /// Ends the current node, and returns its parent.
    fn close(&mut self, mark: &str) -> Result<u32, String> {
        self.name_node()?;
        match self.parents[self.node as usize] {
            NONE => Err(format!("found `{mark}` outside all brackets")),
            parent => Ok(parent),
        }
    }

    fn name_node(&mut self) -> Result<(), String> {
        self.label.truncate(std::mem::take(&mut self.solid));
        if !self.label.is_empty() {
            check_id(&self.label)?;
            let label = self.labels.intern(&self.label);
            self.uses.resize(self.uses.len().max(label as usize + 1), 0);
            self.uses[label as usize] = (self.uses[label as usize] + 1).min(2);
            self.label_of[self.node as usize] = label;
            self.label.clear();
        }
        Ok(())
    }

    /// Writes the node's id to `id`, and returns whether it is made up.
    fn id(&self, node: usize, id: &mut Vec<u8>) -> bool {
        let label = self.label_of[node];
        id.clear();
        id.extend_from_slice(if label == NONE { b"node" } else { self.labels.get(label) });
        if label != NONE && self.uses[label as usize] == 1 {
            return false;
        }
        // The node's number sets it apart from other made-up ids; underscores, from real labels.
        id.extend_from_slice(format!("_{}", node + 1).as_bytes());
        while self.labels.find(id).is_some() {
            id.push(b'_');
        }
        true
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    let mut parser = Parser {
        parents: vec![NONE],
        label_of: vec![NONE],
        labels: Interner::default(),
        uses: Vec::new(),
        node: 0,
        label: Vec::new(),
        solid: 0,
        state: State::Fresh,
        comment_depth: 0,
    };
    let mut body = BufReader::with_capacity(1 << 16, text.body(Place::START));
    let (mut line, mut previous) = (1, 0);
    loop {
        let bytes = body.fill_buf().map_err(|error| read_error(&text.name, error))?;
        for &byte in bytes {
            parser.take(byte).map_err(|message| text.error(line, message))?;
            line += u64::from(byte == b'\r' || (byte == b'\n' && previous != b'\r'));
            previous = byte;
        }
        match bytes.len() {
            0 => break,
            length => body.consume(length),
        }
    }
    // Some programs leave the semicolon out, which is harmless once the brackets are closed.
    if parser.state != State::Done {
        if parser.node != 0 || parser.state == State::Quoted || parser.comment_depth > 0 {
            return Err(text.error(
                None,
                "the tree is truncated: a bracket or a quote is still open at its end",
            ));
        }
        parser.name_node().map_err(|message| text.error(None, message))?;
    }

    let (mut maker, mut id, mut made_up) = (keys.maker(), Vec::new(), 0);
    let (mut node_keys, nodes) = (Vec::new(), parser.parents.len());
    for first in (0..nodes).step_by(1 << 14) {
        let batch = first..nodes.min(first + (1 << 14));
        for node in batch.clone() {
            made_up += u64::from(parser.id(node, &mut id));
            node_keys.push(maker.of_text(&id).map_err(|message| text.error(None, message))?);
        }
        maker.settle(&mut node_keys[first..]).map_err(|message| text.error(None, message))?;
        // The root goes as a self-loop, in case it is the whole tree.
        let parent = |node: usize| if node == 0 { 0 } else { parser.parents[node] as usize };
        let edges: Vec<_> = batch.map(|node| [node_keys[parent(node)], node_keys[node]]).collect();
        job.sink.push(&edges)?;
    }
    let details = (made_up > 0).then(|| format!("{made_up} nodes named by their number"));
    Ok(Facts {
        lone: 1,
        details: details.into_iter().collect(),
        distinct: true,
        ..Facts::default()
    })
}
