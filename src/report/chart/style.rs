//! The look of each series. Each strategy has its own colour (from Okabe and Ito's palette, which
//! the colour-blind can tell apart), dashes and marker, so a plot reads in greyscale too.

use crate::search::{Label, Strategy};

#[derive(Clone, Copy)]
pub enum Marker {
    None,
    Round,
    Square,
    Triangle,
    Diamond,
    Pentagon,
    Bar,
}

#[derive(Clone, Copy)]
pub struct Style {
    pub colour: [u8; 3],
    /// The lengths of a dash and of a gap, in units in which the line is 3 wide.
    pub dashes: Option<(u32, u32)>,
    pub marker: Marker,
    pub is_filled: bool,
}

impl Style {
    pub const REFERENCE: Self = Self::new([0; 3], Some((3, 7)), Marker::None, false);
    pub const BOUND: Self = Self::new([0; 3], None, Marker::Bar, true);
    pub const TOTAL: Self = Self::new([0; 3], None, Marker::Round, true);

    const fn new(
        colour: [u8; 3],
        dashes: Option<(u32, u32)>,
        marker: Marker,
        is_filled: bool,
    ) -> Self {
        Self { colour, dashes, marker, is_filled }
    }

    /// The style of one of `all` the strategies of a plot. Those with parameters and those of the user
    /// are told apart by their order.
    pub fn of(label: Label, all: impl IntoIterator<Item = Label>) -> Self {
        let number =
            all.into_iter().filter(|other| !other.is_bare()).position(|other| other == label);
        match if label.is_bare() { label.strategy } else { Strategy::Custom } {
            Strategy::Trace => Self::new([90; 3], Some((4, 7)), Marker::Diamond, false),
            Strategy::Centroid => Self::new([213, 94, 0], Some((18, 9)), Marker::Square, false),
            Strategy::Spine => Self::new([0, 114, 178], None, Marker::Round, true),
            Strategy::SpineTopdown => {
                Self::new([86, 180, 233], Some((10, 6)), Marker::Round, false)
            }
            Strategy::SpineLiteral => {
                Self::new([204, 121, 167], Some((28, 7)), Marker::Triangle, false)
            }
            Strategy::Robust => Self::new([230, 159, 0], None, Marker::Square, true),
            Strategy::Weighted => Self::new([0, 158, 115], None, Marker::Triangle, true),
            Strategy::Bayes => Self::new([0; 3], None, Marker::Diamond, true),
            Strategy::Minimax => Self::new([170, 68, 153], Some((22, 5)), Marker::Pentagon, false),
            Strategy::Custom => Self::numbered(number.unwrap_or(0)),
        }
    }

    /// A style for a series that is not a built-in strategy. The colours are from Tol's muted
    /// palette.
    pub fn numbered(number: usize) -> Self {
        let colours =
            [[136, 34, 85], [51, 34, 136], [153, 153, 51], [68, 170, 153], [204, 102, 119]];
        let markers = [Marker::Pentagon, Marker::Square, Marker::Triangle, Marker::Diamond];
        let dashes = [None, Some((14, 5)), Some((6, 4))];
        Self::new(
            colours[number % 5],
            dashes[number % 3],
            markers[number % 4],
            number.is_multiple_of(2),
        )
    }
}
