//! Picking one of the trees, graphs or sheets that a file holds, as they go by.

use super::options::ReadOptions;
use crate::base::setting::mention;
use crate::base::words::{counted, excerpt};

const MOST_SHOWN: usize = 8;

pub struct Several<'a> {
    /// What they are, such as `tree`.
    noun: &'static str,
    wanted: Option<&'a str>,
    count: u64,
    /// Those of the first few that have one.
    names: Vec<String>,
    /// How many are the one that is wanted.
    matches: u64,
}

impl<'a> Several<'a> {
    pub fn new(noun: &'static str, options: &'a ReadOptions) -> Self {
        Self { noun, wanted: options.graph.as_deref(), count: 0, names: Vec::new(), matches: 0 }
    }

    /// Whether the next one is to be read. Its name may be empty.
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

    /// Once all have gone by, fails if that was not just one. Returns any notice.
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
