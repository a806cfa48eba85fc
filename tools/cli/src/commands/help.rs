//! `wcl help CODE`. Every other use of `wcl help` is clap's.

use wcl::__private::tools::{abbreviate, printable};
use wcl_lsp::CodeHelp;

use crate::failure::{Failure, Outcome};
use crate::output;

pub struct Args {
    code: String,
}

impl Args {
    /// The arguments, if the command line is `wcl help WORD` and the word has a digit, as no subcommand's name does.
    pub fn from_command_line() -> Option<Self> {
        let words: Vec<_> = std::env::args_os().skip(1).take(3).collect();
        let [first, code] = &words[..] else { return None };
        let code = code.to_string_lossy().into_owned();
        (first == "help" && code.contains(|letter: char| letter.is_ascii_digit())).then_some(Self { code })
    }
}

pub fn run(Args { code }: Args) -> Outcome {
    let help = CodeHelp::of(&code).ok_or_else(|| {
        Failure::Usage(format!(
            "`{}` is not the code of an error or warning in a WCL document; a code is `E` or `W` and three digits, \
             as `E070` is in `error[E070]`",
            printable(&abbreviate(&code))
        ))
    })?;
    output::print(help.plain_text())
}
