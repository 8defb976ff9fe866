//! Picks one of the trees, graphs or sheets in a file. The reader offers each in turn, and is told
//! whether its name or position is the one that the user asked for.

use super::options::ReadOptions;
use crate::base::setting::mention;
use crate::base::words::{counted, excerpt};

const MOST_SHOWN: usize = 8;

pub struct GraphPicker<'a> {
    /// What the file holds several of, such as `tree`, for messages.
    noun: &'static str,
    wanted: Option<&'a str>,
    count: u64,
    /// The first few names that are not empty, for messages.
    names: Vec<String>,
    /// How many of those offered match `wanted`.
    matches: u64,
}

impl<'a> GraphPicker<'a> {
    pub fn new(noun: &'static str, options: &'a ReadOptions) -> Self {
        Self { noun, wanted: options.graph.as_deref(), count: 0, names: Vec::new(), matches: 0 }
    }

    /// Offers the next tree, graph or sheet, whose name may be empty. Returns whether to read it.
    pub fn offer(&mut self, name: &[u8]) -> bool {
        self.count += 1;
        if !name.is_empty() && self.names.len() <= MOST_SHOWN {
            self.names.push(excerpt(name));
        }
        let wanted = self.wanted.unwrap_or("1");
        let fits = wanted.parse().map_or(wanted.as_bytes() == name, |at: u64| at == self.count);
        self.matches += u64::from(fits);
        fits && self.matches == 1
    }

    /// To be called after the last offer. Fails unless exactly one offer matched. Returns a notice
    /// if the first of several was read by default.
    pub fn finish(&self) -> Result<Vec<String>, String> {
        let Self { noun, count, names, .. } = self;
        let mut all = counted(*count, noun, &format!("{noun}s"));
        if !names.is_empty() {
            let more = if names.len() > MOST_SHOWN { ", ..." } else { "" };
            all += &format!(" ({}{more})", names[..names.len().min(MOST_SHOWN)].join(", "));
        }
        match (self.wanted.map(|wanted| mention("graph", wanted)), self.matches) {
            _ if *count == 0 => Err(format!("the file has no {noun}")),
            (Some(wanted), 0) => Err(format!("{wanted} is not among the file's {all}")),
            (Some(wanted), 2..) => Err(format!("{wanted} names several of {all}; give a position")),
            (None, _) if *count > 1 => {
                Ok(vec![format!("the first of {all} was read; pick another with `graph = …`")])
            }
            _ => Ok(Vec::new()),
        }
    }
}
