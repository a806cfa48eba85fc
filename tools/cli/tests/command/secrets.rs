//! No command shows a secret, other than in the output that it is asked for.
//!
//! The commands and their formats are read from the help, so a new one fails here until it has a row in `uses`.

use crate::canary::{CANARY, FAULTS, OTHER_CANARY, SOURCES, Source, has_canary};
use crate::support::{Run, Sandbox};

/// What a run must do, besides keeping the secret.
#[derive(Clone, Copy, Debug)]
enum Does {
    /// It succeeds, and prints this.
    Prints(&'static str),
    /// It succeeds, and its standard output is the data or the text that it was asked for, with the secret.
    Outputs,
    /// As `Outputs`, in the formats that can hold it. The others fail with E050.
    OutputsOrRefuses,
    /// It fails, and says this.
    Says(&'static str),
    /// It reports each of the [`FAULTS`].
    FindsFaults,
}
use Does::*;

/// The arguments after the command's name. A flag with `*` takes each of the values that the help lists.
fn uses(command: &str) -> Vec<(&'static str, Does)> {
    let evaluating = |faulty, broken| [(faulty, FindsFaults), (broken, Says("E002"))];
    match command {
        "eval" => [
            ("main.wcl --format *", OutputsOrRefuses),
            ("main.wcl -e {a=[keyed],b=s,[loud]=null} --format *", OutputsOrRefuses),
            ("main.wcl --format toml --deny W007", Says("`keyed.***` is left out")),
            ("main.wcl --json-schema policy.yaml", Says("`user.***.role` must be at most 1, but is 8080")),
        ]
        .into_iter()
        .chain(evaluating("faulty.wcl", "broken.wcl"))
        .collect(),
        "validate" => [
            ("main.wcl --json-schema policy.yaml", Says("`keyed.***` is not allowed")),
            ("main.wcl --json-schema policy.yaml", Says("shop.yaml")),
            ("main.wcl -e keyed --json-schema choice.yaml", Says("must fit one of the alternatives")),
        ]
        .into_iter()
        .chain(evaluating("faulty.wcl", "broken.wcl"))
        .collect(),
        "diff" => vec![
            ("--git HEAD main.wcl --format *", Prints("8080")),
            ("--git HEAD main.wcl -e files --format *", Prints("shop.yaml")),
            ("empty.wcl main.wcl --format *", Prints("shop.yaml")),
            ("main.wcl empty.wcl --format *", Prints("***")),
            ("main.wcl faulty.wcl", FindsFaults),
        ],
        "inputs" => vec![
            ("main.wcl --format *", Prints("The app's name.")),
            ("faulty.wcl --format *", Prints("sensitive")),
            ("broken.wcl", Says("E002")),
        ],
        "schema" => vec![("main.wcl --to *", Prints("level")), ("faulty.wcl --to python", FindsFaults)],
        "fmt" => vec![("--check main.wcl broken.wcl", Says("E002"))],
        "set" => vec![
            ("main.wcl user#HUNTER2.role 1", Says("has no `user` block")),
            ("main.wcl user[0] 1", Says("`user ***` is a block")),
            ("main.wcl port 1/0 --strict", Says("E051")),
        ],
        "add" => vec![("main.wcl inner --in user#HUNTER2", Says("has no `user` block"))],
        "remove" => {
            vec![("main.wcl user[0].rol", Says("did you mean `role`")), ("main.wcl loud --strict", Says("E040"))]
        }
        "query" => vec![
            ("main.wcl hook|.more --format *", Outputs),
            ("main.wcl user|.role==to_int(loud)", Says("E050")),
            ("faulty.wcl user", FindsFaults),
        ],
        "explain" => {
            let paths =
                ["s", "url", "keyed", "user", "user[0].role", "ids", "shouted", "named", "spread", "names", "item"];
            let line = |path| &*format!("main.wcl {path} --format *").leak();
            let explained = paths.map(|path| (line(path), Prints("main.wcl")));
            explained.into_iter().chain([("main.wcl user#HUNTER2", Says("has no `user` block"))]).collect()
        }
        "inspect" => vec![
            ("main.wcl", Prints("user \"***\" {\n  role = 8080")),
            ("main.wcl --scopes", Prints("user#***")),
            ("main.wcl --deps", Prints("user#***.role -> port")),
            ("main.wcl --ast", Prints("8080")),
            ("faulty.wcl --ast", Prints("8080")),
            ("faulty.wcl", FindsFaults),
            ("broken.wcl --ast", Says("E002")),
        ],
        "convert" => vec![("main.wcl --to *", OutputsOrRefuses), ("faulty.wcl --to json", FindsFaults)],
        "test" => vec![("shown_test.wcl", Says("from the left side")), ("broken.wcl", Says("E002"))],
        "doc" => vec![("main.wcl", Prints("level")), ("broken.wcl", Says("E002"))],
        // The first has `secrets_in_editors`, and the others read no document.
        "lsp" | "pkg" | "completions" | "scaffold" | "help" => Vec::new(),
        _ => panic!("`wcl {command}` needs a row here"),
    }
}

const POLICY: &str = "
properties:
  keyed: { additionalProperties: false, properties: { other: {} } }
  user: { additionalProperties: { properties: { role: { maximum: 1 } } }, propertyNames: { maxLength: 2 } }
  named: { additionalProperties: false, properties: { other: {} } }
  ids: { items: { maxLength: 2 } }
  url: { type: integer }
  files: { additionalProperties: { additionalProperties: { type: boolean } } }
";
const TESTS: &str = r#"import "main.wcl"
validation "text" { check = url == "other", message = "it is ${url}" }
validation "keys" { check = [keyed, named, ids] == [{}, {}, []], message = "they differ" }
"#;
const CHOICE: &str = "anyOf: [{ additionalProperties: { type: integer } }, { additionalProperties: { type: number } }]";

fn help(words: &[&str]) -> String {
    Sandbox::with(&[]).run(&[words, &["-h"]].concat()).success()
}

fn commands() -> Vec<String> {
    let help = help(&[]);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    listed.filter_map(|line| line.split_whitespace().next()).map(str::to_owned).collect()
}

fn possible_values<'h>(help: &'h str, flag: &str) -> Vec<&'h str> {
    let (_, after_flag) = help.split_once(&format!("{flag} <")).unwrap();
    let (_, listed) = after_flag.split_once("[possible values: ").unwrap();
    listed.split(']').next().unwrap().split(',').map(str::trim).collect()
}

/// The last commit has the other canary, and another port.
fn project(source: &Source) -> Sandbox {
    let sandbox = Sandbox::with(&[
        ("policy.yaml", POLICY),
        ("choice.yaml", CHOICE),
        ("empty.wcl", ""),
        ("shown_test.wcl", TESTS),
    ]);
    source.write(&sandbox, OTHER_CANARY, 80);
    let identity = ["-c", "user.name=a", "-c", "user.email=a@example.com", "-c", "commit.gpgsign=false"];
    for step in [&["init", "-q"][..], &["add", "."], &["commit", "-qm", "Start"]] {
        let mut git = std::process::Command::new("git");
        assert!(git.args(identity).args(step).current_dir(sandbox.path("")).status().unwrap().success());
    }
    source.write(&sandbox, CANARY, 8080);
    sandbox
}

/// What is wrong with a run, if anything. A path that the user has typed is repeated.
fn fault_of(run: &Run, does: Does) -> Option<&'static str> {
    let stderr = run.stderr.replace("`#HUNTER2`", "");
    let is_output = matches!(does, Outputs | OutputsOrRefuses);
    if has_canary(&stderr) || (!is_output && has_canary(&run.stdout)) {
        return Some("shows the secret");
    }
    let says = |words: &str| stderr.contains(words) || stderr.contains(&words.replace('"', "\\\""));
    let has_done_so = match does {
        Prints(words) => run.status == 0 && run.stdout.to_lowercase().contains(&words.to_lowercase()),
        OutputsOrRefuses if run.status == 1 => says("E050"),
        Outputs | OutputsOrRefuses => run.status == 0 && has_canary(&run.stdout),
        Says(words) => run.status != 0 && says(words),
        FindsFaults => run.status != 0 && FAULTS.iter().all(|(code, _)| says(code)),
    };
    (!has_done_so).then_some("does not do its job")
}

#[test]
fn no_command_shows_a_secret() {
    let mut lines = Vec::new();
    for command in commands() {
        let uses = uses(&command);
        let help = if uses.is_empty() { String::new() } else { help(&[&command]) };
        for flag in ["--format", "--to"].into_iter().filter(|flag| help.contains(&format!("{flag} <"))) {
            assert!(
                uses.iter().any(|(line, _)| line.contains(&format!("{flag} *"))),
                "`{command} {flag}` is not tried"
            );
        }
        let variables = if help.contains("--var-file") { " --var-file vars.yaml" } else { "" };
        for (line, does) in uses {
            let flag = line.strip_suffix(" *").and_then(|start| start.rsplit(' ').next());
            let has_diagnostics = !matches!(does, Prints(_));
            for value in flag.map_or(vec![""], |flag| possible_values(&help, flag)) {
                for style in if has_diagnostics { possible_values(&help, "--diagnostics") } else { vec!["text"] } {
                    let line = line.replace('*', value);
                    lines.push((format!("{command} {line}{variables} --diagnostics {style}"), does));
                }
            }
        }
    }
    assert!(lines.len() > 100, "{lines:?}");
    let mut faults = Vec::new();
    for source in &SOURCES {
        let sandbox = project(source);
        for (line, does) in &lines {
            let run = sandbox.run(&line.split(' ').collect::<Vec<_>>());
            let report =
                |fault| format!("{}: `wcl {line}` {fault} ({does:?})\n{}{}", source.name, run.stdout, run.stderr);
            faults.extend(fault_of(&run, *does).map(report));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n=====\n"));
}
