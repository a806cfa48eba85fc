//! The encoding that spreadsheets on Windows save CSV in.

use crate::load::encoding::{Undecodable, decode};

/// Windows-1252 from 0x80 to 0x9F, with NUL where it has no character. The other bytes are those of Unicode.
const PUNCTUATION: [char; 32] = [
    '€', '\0', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\0', 'Ž', '\0', //
    '\0', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\0', 'ž', 'Ÿ',
];

/// As [`decode`], falling back on Windows-1252 unless the bytes are evidently something else.
pub fn decode_sheet(bytes: Vec<u8>) -> Result<String, Undecodable> {
    if let [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] = bytes[..] {
        return Err(Undecodable { readable: String::new(), likely_encoding: "a workbook, not CSV" });
    }
    let spare = std::str::from_utf8(&bytes).is_err().then(|| bytes.clone());
    decode(bytes).map(|(text, _)| text).or_else(|error| {
        let Some(bytes) = spare else { return Err(error) };
        let likely_encoding = match bytes[..] {
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => error.likely_encoding,
            _ if bytes.contains(&0) => error.likely_encoding,
            _ if is_mostly_utf8(&bytes) => "UTF-8 mixed with another encoding",
            _ => match windows_1252(&bytes) {
                Some(text) if !is_another_script(&bytes) => return Ok(text),
                _ => "in a code page other than Windows-1252, such as Windows-1251, Shift JIS or GBK",
            },
        };
        Err(Undecodable { likely_encoding, ..error })
    })
}

fn windows_1252(bytes: &[u8]) -> Option<String> {
    let character = |&byte: &u8| match byte {
        0x80..=0x9F => Some(PUNCTUATION[usize::from(byte - 0x80)]).filter(|&found| found != '\0'),
        _ => Some(char::from(byte)),
    };
    bytes.iter().map(character).collect()
}

/// Text in a code page hardly ever forms a UTF-8 sequence by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|found| !found.is_ascii()).count();
        bad += usize::from(!chunk.invalid().is_empty());
    }
    good >= bad || bytes.starts_with("\u{feff}".as_bytes())
}

/// Western words have an accent here and there; in other scripts whole words lie above ASCII.
fn is_another_script(bytes: &[u8]) -> bool {
    let runs = || bytes.split(u8::is_ascii).map(<[u8]>::len);
    let in_words: usize = runs().filter(|&length| length >= 4).sum();
    in_words >= 8 && in_words * 2 > runs().sum()
}

#[cfg(test)]
mod tests {
    use super::decode_sheet;

    #[test]
    fn only_western_text_falls_back_on_windows_1252() {
        let decoded = |bytes: &[u8]| decode_sheet(bytes.to_vec()).map_err(|error| error.likely_encoding);
        assert_eq!(decoded("Zoë".as_bytes()).unwrap(), "Zoë");
        assert_eq!(decoded(b"\xFF\xFEZ\0\xEB\0").unwrap(), "Zë");
        assert_eq!(decoded(b"Gr\xF6\xDFe,\x80 \x93\x9F\x94").unwrap(), "Größe,€ “Ÿ”");
        for (bytes, cause) in [
            (&b"\xCC\xEE\xF1\xEA\xE2\xE0,\xCE\xEC\xF1\xEA"[..], "Windows-1251"),
            (b"a\x81b", "other than Windows-1252"),
            (b"Zo\xC3\xAB,Zo\xEB", "mixed"),
            (b"\xFF\xFEa\0b", "damaged UTF-16"),
            (b"PK\x03\x04\xFF\0", "workbook"),
        ] {
            assert!(decoded(bytes).unwrap_err().contains(cause), "{cause}");
        }
    }
}
