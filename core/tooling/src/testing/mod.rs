//! `wcl test`: the tests of one file, and how each went.

mod comparison;
mod junit;
mod owners;
mod verdicts;

pub use junit::junit;

use self::verdicts::Examiner;
use crate::base::deny::deny_warnings;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::base::options::ParseOptions;
use crate::document::{Document, Entry, pipeline};

/// A validation, or a block or `let` with `@fails`.
#[derive(Debug)]
pub struct Test {
    /// No other test of its file has it.
    pub name: String,
    /// Why it failed; none if it passed.
    pub faults: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct TestFile {
    pub name: String,
    /// In the order of the text. There are none after a syntax error or at a limit.
    pub tests: Vec<Test>,
    /// The errors and warnings that belong to no test.
    pub diagnostics: Vec<Diagnostic>,
}

impl Test {
    pub fn has_passed(&self) -> bool {
        self.faults.is_empty()
    }
}

impl TestFile {
    /// Whether it has an error outside its tests.
    pub fn is_broken(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// Evaluates a file of tests. The document is given for the record of the files that it read.
pub fn run_tests(entry: Entry, mut options: ParseOptions) -> Result<(TestFile, Document), Error> {
    // Tests hold bad values on purpose.
    options.__tools.skips_policies = true;
    let (name, mut examiner) = (options.file_name.clone().unwrap_or_default(), Examiner::default());
    let document = pipeline::evaluate_for(entry, options.clone(), &mut examiner)?;
    let mut diagnostics = [document.diagnostics.clone(), examiner.unowned].concat();
    deny_warnings(&mut diagnostics, &options);
    Ok((TestFile { name, tests: examiner.tests, diagnostics }, document))
}
