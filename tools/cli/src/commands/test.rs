//! `wcl test`

use std::collections::HashSet;
use std::path::PathBuf;

use wcl::__private::bindings::Entry;
use wcl::__private::tools::{printable, real_path};
use wcl_tooling::{TestFile, junit, run_tests};

use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::input::{Input, expand_wildcards, wcl_files_under};
use crate::report::Reporter;
use crate::{files_read, output};

const SUFFIX: &str = "_test.wcl";

/// Run the tests in *_test.wcl files: each validation, and each block or let with @fails
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wcl test\n  wcl test lib --junit results.xml")]
pub struct Args {
    /// Files of tests, or folders to search for them
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<Input>,
    /// Also write the results to this file, as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    if !args.flags.policy.is_empty() {
        return Err(Failure::Usage("no policy applies to tests; to test a policy, make an instance of it".to_owned()));
    }
    let (options, mut files) = (args.flags.options(reporter)?, Vec::new());
    for path in test_files(&args.paths)? {
        files_read::add(&path);
        let (file, document) = run_tests(Entry::File(path.clone()), Input::File(path).locate(options.clone()))?;
        files_read::add_imports_of(&document);
        reporter.add(&file.diagnostics);
        file.tests.iter().for_each(|test| reporter.add(&test.faults));
        files.push(file);
    }
    reporter.flush();
    if let Some(path) = &args.junit {
        output::write_to(Some(path), |sink| sink.write_all(junit(&files).as_bytes()))?;
    }
    if files.iter().all(|file| file.tests.is_empty() && !file.is_broken()) {
        let help = format!("a test is a validation, or a block or let with `@fails`, in a file named *{SUFFIX}");
        return Err(Failure::Refused(format!("no tests were found; {help}")));
    }
    // With `--junit -`, standard output is the XML alone.
    if args.junit.is_some_and(|path| path.as_os_str() == "-") { Ok(()) } else { output::print(summary(&files)) }
}

/// Each file once. One that is named itself need not have the suffix.
fn test_files(inputs: &[Input]) -> Outcome<Vec<PathBuf>> {
    let mut files = Vec::new();
    for input in expand_wildcards(inputs) {
        match input {
            Input::Stdin => return Err(Failure::Usage("tests are read from files, not standard input".to_owned())),
            Input::File(folder) if folder.is_dir() => {
                files.extend(
                    wcl_files_under(&folder)?.into_iter().filter(|path| path.to_string_lossy().ends_with(SUFFIX)),
                );
            }
            Input::File(path) => files.push(path),
        }
    }
    let mut seen = HashSet::new();
    files.retain(|path| seen.insert(real_path(path)));
    Ok(files)
}

fn summary(files: &[TestFile]) -> String {
    let (mut lines, mut passed, mut failed) = (Vec::new(), 0, 0);
    for file in files {
        let failures: Vec<&str> = file.tests.iter().filter(|test| !test.has_passed()).map(|test| &*test.name).collect();
        let passes = file.tests.len() - failures.len();
        let verdict = if failures.is_empty() && !file.is_broken() { "ok  " } else { "FAIL" };
        lines.push(format!("{verdict} {}: {passes} of {} passed", file.name, file.tests.len()));
        lines.extend(failures.iter().map(|name| format!("       failed: {name}")));
        lines.extend(file.is_broken().then(|| "       failed: the file has errors outside its tests".to_owned()));
        (passed, failed) = (passed + passes, failed + failures.len() + usize::from(file.is_broken()));
    }
    lines.push(format!("{passed} passed, {failed} failed"));
    lines.iter().map(|line| printable(line) + "\n").collect()
}
