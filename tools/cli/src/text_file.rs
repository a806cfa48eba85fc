//! A file as text, which can be written back the way it was saved.

use wcl::__private::tools::{Encoding, Sources, decode, normalize};
use wcl::ParseOptions;
use wcl_tooling::rewrite::LineEnds;

use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::output;

/// A decoded input.
pub struct TextFile {
    /// The text as the language reads it: with LF line ends and no byte-order mark.
    pub text: String,
    encoding: Encoding,
    line_ends: LineEnds,
}

impl TextFile {
    /// Reads any supported encoding. Other bytes are the diagnostic E004.
    pub fn read(input: &Input) -> Outcome<Self> {
        Self::read_up_to(input, ParseOptions::default().max_source_bytes)
    }

    /// As [`Self::read`], for commands that take `--max-source-bytes`.
    pub fn read_up_to(input: &Input, limit: u64) -> Outcome<Self> {
        let bytes = input.read_bytes(limit)?;
        if bytes.len() as u64 > limit {
            let name = input.name();
            return Err(Failure::Refused(format!("{name} is over the limit of {limit} bytes (max_source_bytes)")));
        }
        let (saved, encoding) = decode(bytes).map_err(|undecodable| {
            let mut sources = Sources::default();
            Failure::Diagnostics(vec![undecodable.problem(&input.name(), &mut sources).locate(&sources)])
        })?;
        Ok(Self { line_ends: LineEnds::of(&saved), text: normalize(saved), encoding })
    }

    /// `text`, which has LF line ends, in this file's encoding and line ends.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        self.encoding.encode(&self.line_ends.restore(&self.text, text))
    }

    /// Gives the file the text that `change` makes of its own, and hands on what else `change` gives.
    ///
    /// If another run or an editor has changed the file meanwhile, `change` is called again, so that no edit is lost. What
    /// came from a pipe goes to standard output.
    pub fn edit<T>(input: &Input, limit: u64, change: impl Fn(&str) -> Outcome<(String, T)>) -> Outcome<T> {
        let path = match input {
            Input::File(path) if !input.is_stream() => path,
            _ => {
                let file = Self::read_up_to(input, limit)?;
                let (text, rest) = change(&file.text)?;
                return output::print(file.encode(&text)).map(|()| rest);
            }
        };
        // This first try keeps nobody waiting. Even its failure may come of another run's writing.
        let first = match Self::read_up_to(input, limit).map(|file| (change(&file.text), file.text)) {
            Ok((Ok((new, rest)), old)) if new == old => return Ok(rest),
            tried => tried.ok(),
        };
        output::with_turn_at(path, |locked| {
            let file = Self::read_up_to(input, limit)?;
            let (text, rest) = match first {
                Some((changed, old)) if old == file.text => changed,
                _ => change(&file.text),
            }?;
            if text != file.text {
                locked.replace(output::Mode::PRIVATE, |sink| sink.write_all(&file.encode(&text)))?;
            }
            Ok(rest)
        })
    }
}
