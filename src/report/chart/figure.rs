//! A chart that has been drawn, with its caption.

use super::layout::Chart;
use crate::base::error::Result;

pub struct Figure {
    /// How its file's name ends.
    pub kind: &'static str,
    pub caption: String,
    pub chart: Chart,
    pub svg: String,
}

impl Figure {
    pub fn new(kind: &'static str, caption: impl Into<String>, chart: Chart) -> Result<Self> {
        Ok(Self { kind, caption: caption.into(), svg: chart.svg()?, chart })
    }
}
