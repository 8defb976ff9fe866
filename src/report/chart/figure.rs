//! A chart that has been drawn, with its caption.

use super::layout::{Chart, STRIPS};
use crate::base::error::Result;

pub struct Figure {
    /// The end of the file's name before `.svg`, such as `zoom`.
    pub kind: &'static str,
    pub caption: String,
    pub chart: Chart,
    pub svg: String,
}

impl Figure {
    pub fn new(kind: &'static str, caption: impl Into<String>, chart: Chart) -> Result<Self> {
        let mut caption = caption.into();
        if chart.is_thinned {
            caption += &format!(
                " A line with many points is drawn through the median point of each of {STRIPS} \
                 strips, and its band covers all of the strip's points."
            );
        }
        Ok(Self { kind, caption, svg: chart.svg()?, chart })
    }
}
