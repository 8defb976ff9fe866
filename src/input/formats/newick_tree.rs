//! Parses a Newick tree with a state machine and no recursion, so that it may nest to any depth.
//!
//! A label that only one node has is that node's id. Other nodes get an id from their number in
//! order of appearance: `node_7` without a label, and `100_7` with a repeated label such as a
//! support value.
//!
//! In extended Newick, the nodes that share a hybrid tag such as `#H1` are one vertex. They stay
//! separate if they have different names before the tag, or if all are leaves with the tag in
//! quotes.

use std::collections::HashMap;

use super::declared_vertices::Batches;
use crate::base::error::Result;
use crate::base::words::{counted, excerpt};
use crate::input::bytes::{ByteCursor, Fault};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{
    INTERNED, Interner, KeySet, Keys, Strings, check_id, check_vertex_count, is_digits,
};

const NONE: u32 = u32::MAX;

/// Splits the label of a hybrid node, which has several parents, into its name and its tag, such as
/// `#H1`.
fn hybrid_tag(label: &[u8]) -> Option<(&[u8], &[u8])> {
    let (name, tag) = label.split_at(memchr::memrchr(b'#', label)?);
    let is_kind = |kind: &&[u8]| tag.strip_prefix(*kind).is_some_and(is_digits);
    [&b"#H"[..], b"#R", b"#LGT"].iter().any(is_kind).then_some((name, tag))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Before a node's children or label.
    Fresh,
    Label,
    /// Inside a quoted label, with the quote character that opened it.
    Quoted(u8),
    /// Just after a quote character inside a quoted label. It ends the label unless it is doubled.
    AfterQuote(u8),
    Length,
    /// After the semicolon.
    Done,
}

/// Maps a leaf's label to the name that it stands for, or to `None` to keep the label.
type Translate<'a, 'n> = &'a dyn Fn(&[u8]) -> Option<&'n [u8]>;

pub struct Newick {
    parents: Vec<u32>,
    /// Each node's label, as an index into `labels`.
    label_of: Vec<u32>,
    labels: Interner,
    /// How many nodes have each label. The count stops at 2.
    uses: Vec<u8>,
    /// For each hybrid tag, its nodes, and whether it really marks a hybrid. It does not if all its
    /// nodes are leaves with a quoted name, of which the tag may just be a part.
    hybrids: HashMap<Vec<u8>, (Vec<u32>, bool)>,
    /// The node being read. Each of its ancestors has a bracket that is still open.
    node: u32,
    label: Vec<u8>,
    /// The length of `label` without its trailing blanks.
    trimmed_length: usize,
    /// Whether the last character of `label` was inside quotes.
    is_quoted: bool,
    state: State,
    comment_depth: u64,
}

impl Newick {
    /// Reads a tree up to its semicolon.
    pub fn parse(cursor: &mut ByteCursor<'_>, translate: Translate<'_, '_>) -> Result<Self, Fault> {
        let mut tree = Self {
            parents: vec![NONE],
            label_of: vec![NONE],
            labels: Interner::default(),
            uses: Vec::new(),
            hybrids: HashMap::new(),
            node: 0,
            label: Vec::new(),
            trimmed_length: 0,
            is_quoted: false,
            state: State::Fresh,
            comment_depth: 0,
        };
        while tree.state != State::Done {
            match cursor.byte()? {
                Some(byte) => tree.take(byte, translate)?,
                None if tree.node != 0
                    || matches!(tree.state, State::Quoted(_))
                    || tree.comment_depth > 0 =>
                {
                    return Err(
                        "the tree is truncated: a bracket or a quote is still open at its end"
                            .into(),
                    );
                }
                // Some programs leave the semicolon out, which is harmless once the brackets are
                // closed.
                None => tree.take(b';', translate)?,
            }
        }
        Ok(tree)
    }

    /// Passes over blanks and comments, and returns whether another tree starts.
    pub fn skip_to_next(&mut self, cursor: &mut ByteCursor<'_>) -> Result<bool, Fault> {
        while let Some(byte) = cursor.peek()?.filter(|&byte| byte != b'(' || self.comment_depth > 0)
        {
            cursor.byte()?;
            self.take(byte, &|_| None)?;
        }
        Ok(cursor.peek()?.is_some())
    }

    fn take(&mut self, byte: u8, translate: Translate<'_, '_>) -> Result<(), String> {
        use State::*;
        match (self.state, byte) {
            (Quoted(quote), _) if byte == quote => self.state = AfterQuote(quote),
            (Quoted(quote) | AfterQuote(quote), _)
                if byte == quote || self.state == Quoted(quote) =>
            {
                self.state = Quoted(quote);
                self.add_to_label(byte)?;
            }
            (_, b'[') => self.comment_depth += 1,
            (_, b']') if self.comment_depth > 0 => self.comment_depth -= 1,
            _ if self.comment_depth > 0 => {}
            (Label, b' ' | b'\t') if !self.label.is_empty() && self.label.len() < 1 << 17 => {
                self.label.push(byte)
            }
            (AfterQuote(_), _) if byte.is_ascii_whitespace() => self.state = Label,
            _ if byte.is_ascii_whitespace() || byte == 0x1a => {}
            (Done, _) => {
                return Err("what follows the tree's semicolon is no tree".into());
            }
            (Fresh, b'(') => self.open(self.node)?,
            (_, b'(') => return Err("found `(` where `,`, `)` or `;` should be".into()),
            (_, b',') => {
                let parent = self.close(",", translate)?;
                self.open(parent)?;
            }
            (_, b')') => (self.node, self.state) = (self.close(")", translate)?, Label),
            (_, b';') if self.node != 0 => {
                return Err("the tree ends with a bracket still open".into());
            }
            (_, b';') => {
                self.name_node(translate)?;
                self.state = Done;
            }
            (_, b':') => self.state = Length,
            (Length, _) if byte.is_ascii_alphanumeric() || b".+-".contains(&byte) => {}
            (Length, _) => return Err(format!("found {} in a branch length", excerpt(&[byte]))),
            (Fresh | Label, b'\'' | b'"') if self.label.is_empty() => self.state = Quoted(byte),
            _ => {
                self.state = Label;
                self.add_to_label(byte)?;
            }
        }
        Ok(())
    }

    fn add_to_label(&mut self, byte: u8) -> Result<(), String> {
        self.label.push(byte);
        (self.trimmed_length, self.is_quoted) =
            (self.label.len(), matches!(self.state, State::Quoted(_)));
        if self.trimmed_length > 1 << 16 { check_id(&self.label) } else { Ok(()) }
    }

    fn open(&mut self, parent: u32) -> Result<(), String> {
        self.node = check_vertex_count(self.parents.len() as u64 + 1)? as u32 - 1;
        self.parents.push(parent);
        self.label_of.push(NONE);
        self.state = State::Fresh;
        Ok(())
    }

    /// Ends the current node, and returns its parent.
    fn close(&mut self, mark: &str, translate: Translate<'_, '_>) -> Result<u32, String> {
        self.name_node(translate)?;
        match self.parents[self.node as usize] {
            NONE => Err(format!("found `{mark}` outside all brackets")),
            parent => Ok(parent),
        }
    }

    fn name_node(&mut self, translate: Translate<'_, '_>) -> Result<(), String> {
        self.label.truncate(std::mem::take(&mut self.trimmed_length));
        if self.label.is_empty() {
            return Ok(());
        }
        let is_leaf = self.node as usize + 1 == self.parents.len();
        let name = is_leaf.then(|| translate(&self.label)).flatten().unwrap_or(&self.label);
        check_id(name)?;
        if let Some((hybrid_name, tag)) = hybrid_tag(name) {
            let (nodes, is_hybrid) = self.hybrids.entry(tag.to_vec()).or_default();
            nodes.push(self.node);
            *is_hybrid |= !is_leaf || !self.is_quoted || hybrid_name.is_empty();
        }
        self.label_of[self.node as usize] = self.labels.intern(name);
        self.label.clear();
        Ok(())
    }

    /// Maps each further occurrence of a hybrid to the node that represents it: the first that has
    /// a name before the tag. The other occurrences may have the tag alone.
    fn copies(&self) -> HashMap<u32, u32> {
        let label = |node: u32| self.labels.get(self.label_of[node as usize]);
        let mut copies = HashMap::new();
        for (tag, (nodes, _)) in self.hybrids.iter().filter(|(_, (_, is_hybrid))| *is_hybrid) {
            let first = *nodes.iter().find(|&&node| label(node) != tag).unwrap_or(&nodes[0]);
            let repeats =
                |node: &&u32| **node != first && [label(first), tag].contains(&label(**node));
            copies.extend(nodes.iter().filter(repeats).map(|&node| (node, first)));
        }
        copies
    }

    /// Writes the node's id to `id`, and returns whether it is made up.
    fn id(&self, node: usize, id: &mut Vec<u8>) -> bool {
        let label = self.label_of[node];
        id.clear();
        id.extend_from_slice(if label == NONE { b"node" } else { self.labels.get(label) });
        if label != NONE && self.uses[label as usize] == 1 {
            return false;
        }
        // The node's number makes the id differ from other made-up ids. Underscores are then
        // appended until it differs from every real label.
        id.extend_from_slice(format!("_{}", node + 1).as_bytes());
        while self.labels.find(id).is_some() {
            id.push(b'_');
        }
        true
    }

    pub fn push(mut self, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts, Fault> {
        let copies = self.copies();
        self.uses.resize(self.labels.len(), 0);
        for (&label, _) in
            self.label_of.iter().zip(0..).filter(|(_, node)| !copies.contains_key(node))
        {
            if let Some(uses) = self.uses.get_mut(label as usize) {
                *uses = (*uses + 1).min(2);
            }
        }
        let (mut batches, mut children) = (Batches::new(keys, context), KeySet::default());
        let (mut ids, mut id, mut made_up) = (Strings::default(), Vec::new(), 0);
        for (&parent, node) in self.parents.iter().zip(0..) {
            // A further occurrence of a hybrid gets the id of the first, which makes them one
            // vertex.
            made_up += u64::from(self.id(*copies.get(&node).unwrap_or(&node) as usize, &mut id));
            ids.push(&id);
            if parent == NONE {
                batches.vertex(INTERNED)?;
            } else {
                batches.edge([INTERNED + parent, INTERNED + node])?;
                children.insert(INTERNED + node);
            }
        }
        keys.adopt(ids);
        let mut facts = Facts { distinct: true, children: Some(children), ..batches.finish()? };
        if made_up > 0 {
            facts.details.push(counted(
                made_up,
                "node named by its number",
                "nodes named by their number",
            ));
        }
        if !copies.is_empty() {
            facts.details.push("with hybrid nodes".into());
        }
        Ok(facts)
    }
}
