//! From bytes in any common encoding to ASCII text.
//!
//! The format is ASCII outside its comments, so no code page has to be guessed.

/// Stands for a control character or one outside ASCII.
pub(super) const FOREIGN: char = '\x7f';

/// The text, with a line feed at the end of each line.
pub(super) fn decode(bytes: &[u8]) -> String {
    // Without a byte-order mark, the zero bytes of the first character show the encoding.
    let (mark, width, big_endian) = match bytes {
        [0xEF, 0xBB, 0xBF, ..] => (3, 1, false),
        [0xFF, 0xFE, 0, 0, ..] => (4, 4, false),
        [0, 0, 0xFE, 0xFF, ..] => (4, 4, true),
        [0xFF, 0xFE, ..] => (2, 2, false),
        [0xFE, 0xFF, ..] => (2, 2, true),
        [_, 0, _, 0, ..] => (0, 2, false),
        [0, _, 0, _, ..] => (0, 2, true),
        _ => (0, 1, false),
    };
    let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes[mark..].chunks_exact(width).map(|unit| {
        if big_endian {
            unit.iter().fold(0, append)
        } else {
            unit.iter().rev().fold(0, append)
        }
    });

    let mut text = String::with_capacity(units.len());
    let mut previous = None;
    for character in units.map(char::from_u32) {
        match character {
            Some('\n') if previous == Some('\r') => {}
            Some('\n' | '\r') => text.push('\n'),
            // A page break, and the end-of-file mark of DOS.
            Some('\x0c' | '\x1a') => {}
            Some(plain @ ('\t' | ' '..='~')) => text.push(plain),
            _ => text.push(FOREIGN),
        }
        previous = character;
    }
    text
}
