//! A journal's text as an editor may have saved it. New lines are written in the same encoding.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

#[derive(Clone, Copy)]
pub struct Spelling {
    encoding: &'static Encoding,
    /// The length of the byte-order mark.
    mark: usize,
}

impl Spelling {
    /// A journal starts with a brace, which shows UTF-16 even without a mark.
    pub fn of(start: &[u8]) -> Self {
        let (encoding, mark) = Encoding::for_bom(start).unwrap_or(match start {
            [b'{', 0, ..] => (UTF_16LE, 0),
            [0, b'{', ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        Self { encoding, mark }
    }

    pub fn decode(self, file: &[u8]) -> String {
        self.encoding.decode_without_bom_handling(&file[self.mark..]).0.into_owned()
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        if self.encoding == UTF_8 {
            return text.into();
        }
        let unit = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        text.encode_utf16().flat_map(unit).collect()
    }

    /// The length of a file whose text is `text`.
    pub fn length(self, text: &str) -> u64 {
        (self.mark + self.encode(text).len()) as u64
    }
}
