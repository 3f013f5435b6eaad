//! From a text file's bytes to its text.

use super::{DocumentError, lines};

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

fn utf16_unit(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn windows_1252(byte: u8) -> char {
    byte.checked_sub(0x80).and_then(|place| WINDOWS_1252.chars().nth(place.into())).unwrap_or(byte.into())
}
