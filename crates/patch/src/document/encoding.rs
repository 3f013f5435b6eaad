//! From a text file's bytes to its text, and back.

use super::DocumentError;
use super::syntax::lines;

/// Windows-1252 from 0x80 to 0x9F. Its other bytes are their own code points.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// UTF-16 or UTF-8, with or without a byte-order mark. A line that is neither is taken as Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, DocumentError> {
    let Some(unit) = utf16_unit(bytes) else {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let line = |line: &[u8]| {
            str::from_utf8(line)
                .map_or_else(|_| line.iter().copied().map(windows_1252).collect(), str::to_owned)
        };
        return Ok(bytes
            .split_inclusive(|byte| b"\r\n".contains(byte))
            .map(line)
            .collect::<Vec<String>>()
            .concat());
    };
    let (pairs, odd) = bytes.as_chunks();
    let text: String = char::decode_utf16(pairs.iter().copied().map(unit)).map_while(Result::ok).collect();
    if odd.is_empty() && text.encode_utf16().count() == pairs.len() {
        return Ok(text);
    }
    Err(DocumentError::Line(
        lines(&text).count(),
        "the text is not Unicode; save the file as UTF-8".to_owned(),
    ))
}

/// Whether [`decode`] has to guess. No file says which code page it is in.
pub fn is_code_page(bytes: &[u8]) -> bool {
    utf16_unit(bytes).is_none() && str::from_utf8(bytes).is_err()
}

/// How a file's text is written again.
#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Utf8,
    MarkedUtf8,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    pub fn of(bytes: &[u8]) -> Self {
        match utf16_unit(bytes) {
            Some(unit) if unit([1, 0]) == 1 => Self::Utf16Little,
            Some(_) => Self::Utf16Big,
            None if bytes.starts_with("\u{feff}".as_bytes()) => Self::MarkedUtf8,
            None => Self::Utf8,
        }
    }

    /// UTF-16 always gets a byte-order mark, since without one it is known only by its first letter.
    pub fn mark(self) -> Vec<u8> {
        self.encode(if self == Self::Utf8 { "" } else { "\u{feff}" }, false)
    }

    /// A line in Windows-1252 stays in it, unless it would then be read as something else.
    pub fn encode(self, line: &str, is_code_page: bool) -> Vec<u8> {
        let byte = |c: char| (0..=u8::MAX).find(|&byte| windows_1252(byte) == c);
        match self {
            Self::Utf16Little => line.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Big => line.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ if is_code_page
                && let Some(bytes) = line.chars().map(byte).collect::<Option<Vec<u8>>>()
                && str::from_utf8(&bytes).is_err() =>
            {
                bytes
            }
            _ => line.into(),
        }
    }
}

fn utf16_unit(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn windows_1252(byte: u8) -> char {
    byte.checked_sub(0x80).and_then(|index| WINDOWS_1252.chars().nth(index.into())).unwrap_or(byte.into())
}
