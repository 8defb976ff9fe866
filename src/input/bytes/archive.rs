//! A zip or a tar archive, whose members are offered one by one to a `Visitor`.

use super::slice::Slice;
use super::unpack::Stream;
use crate::base::error::Result;

pub enum Archive<'a> {
    Zip(Slice),
    Tar(Stream<'a>),
}

/// Receives the members of an archive, one after another.
pub trait Visitor {
    /// Whether the member's name makes it worth opening.
    fn wants(&mut self, member: &str) -> bool;
    fn offer(&mut self, member: &str, stream: Result<Stream<'_>>);
}

impl Archive<'_> {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Zip(_) => "zip",
            Self::Tar(_) => "tar",
        }
    }

    #[cfg(not(feature = "archives"))]
    pub fn visit(
        self,
        name: &str,
        _: (&dyn crate::Progress, usize),
        _: &mut dyn Visitor,
    ) -> Result<()> {
        Err(crate::base::error::Error::needs_feature(
            name,
            &format!("a {} archive", self.kind()),
            "archives",
        ))
    }
}
