//! The text encoding of a journal, which an editor may have saved as UTF-16 or with a byte-order
//! mark. New lines are written in the same encoding.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

#[derive(Clone, Copy)]
pub struct TextEncoding {
    encoding: &'static Encoding,
    /// The length of the byte-order mark.
    mark: usize,
}

impl TextEncoding {
    /// Detects the encoding from the first bytes of the file. A journal starts with a brace, so
    /// UTF-16 can be recognised even without a byte-order mark.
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

    /// The length in bytes of a file in this encoding whose text is `text`.
    pub fn length(self, text: &str) -> u64 {
        (self.mark + self.encode(text).len()) as u64
    }
}
