//! What the tools ask of a document: the causes of a difference, edits to its text, the types of its output, and dumps.

#![forbid(unsafe_code)]

mod diff;
pub mod docs;
mod dump;
mod inputs;
mod output_types;
mod reference;
mod result_secrets;
pub mod rewrite;
mod testing;
mod violations;
mod write_faults;

pub use diff::{Diff, diff};
pub use dump::{Dump, dump};
pub use inputs::{DocumentInput, InputDefault, inputs};
pub use output_types::{Field, Others, Record, Rules, Type, describe, stand_ins};
pub use reference::reference;
pub use result_secrets::{EntrySecrecy, result_holds_secret, secrecy_of_entries};
pub use rewrite::{Edit, Editor, edit, slips_written};
pub use testing::{Test, TestFile, junit, run_tests};
pub use violations::{Blame, Violation, report_violations};
use wcl::__private::layers::{base, check, data, document, engine, load, syntax, trace};
pub use write_faults::result_writer;
