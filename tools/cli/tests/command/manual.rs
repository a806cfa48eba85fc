//! The manual's examples, and the help.

use crate::support::Sandbox;

#[cfg(unix)]
#[test]
fn console_examples_print_what_they_show() {
    assert!(run_examples(include_str!("../../../../docs/cli.md")) > 5);
    assert!(run_examples(include_str!("../../../../docs/output.md")) > 8);
    assert!(run_examples(include_str!("../../../../docs/variables.md")) > 3);
    assert!(run_examples(include_str!("../../../../docs/editing.md")) > 5);
    assert!(run_examples(include_str!("../../../../docs/host-types.md")) > 0);
    assert!(run_examples(include_str!("../../../../docs/diff.md")) > 4);
    assert!(run_examples(include_str!("../../../../docs/outside-schemas.md")) > 1);
    assert!(run_examples(include_str!("../../../../docs/imported-types.md")) > 2);
    assert!(run_examples(include_str!("../../../../docs/data.md")) > 2);
    assert!(run_examples(include_str!("../../../../docs/explain.md")) > 0);
    assert!(run_examples(include_str!("../../../../docs/diagnostics.md")) > 0);
}

#[cfg(unix)]
#[test]
fn the_guides_print_what_they_show() {
    assert!(run_examples(include_str!("../../../../docs/environments.md")) > 8);
    assert!(run_examples(include_str!("../../../../docs/kubernetes.md")) > 3);
    assert!(run_examples(include_str!("../../../../docs/tests.md")) > 1);
    assert!(run_examples(include_str!("../../../../docs/policies.md")) > 1);
    assert!(run_examples(include_str!("../../../../docs/packages.md")) > 2);
    assert!(run_examples(include_str!("../../../../docs/compose.md")) > 1);
    assert!(run_examples(include_str!("../../../../docs/workflows.md")) > 2);
}

/// A fence marked `file=PATH` is saved. In a `console` fence, each `$ ` line must print the lines under it.
#[cfg(unix)]
fn run_examples(page: &str) -> usize {
    use std::path::Path;
    use std::process::Command;

    use crate::support::{Run, WCL};

    let sandbox = Sandbox::with(&[]);
    let search_path = format!("{}:{}", Path::new(WCL).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for fence in page.split("\n```").skip(1).step_by(2) {
        let (marks, _) = fence.split_once('\n').unwrap();
        if let Some((_, path)) = marks.split_once(" file=") {
            sandbox.write(path, format!("{}\n", &fence[marks.len() + 1..]));
        }
        for example in fence.split("\n$ ").skip(1).filter(|_| marks == "console") {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("exec 2>&1; {line}")]).current_dir(sandbox.path("")).env("PATH", &search_path);
            // A reader's Git knows who they are.
            shell.env("GIT_CONFIG_GLOBAL", "/dev/null").env("EMAIL", "reader@example.com");
            shell.envs([("GIT_AUTHOR_NAME", "reader"), ("GIT_COMMITTER_NAME", "reader")]);
            assert_eq!(Run::of(&mut shell, b"").stdout.trim_end(), shown.trim_end(), "$ {line}");
            commands += 1;
        }
    }
    commands
}

#[test]
fn every_command_has_an_example_in_its_help_and_is_in_the_manual() {
    let sandbox = Sandbox::with(&[]);
    let help = sandbox.run(&["--help"]).success();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<&str> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"eval"), "{help}");
    for command in commands.into_iter().filter(|command| *command != "help") {
        let (help, call) = (sandbox.run(&[command, "--help"]).success(), format!("wcl {command}"));
        assert!(help.split_once("Example").is_some_and(|(_, example)| example.contains(&call)), "{help}");
        assert!(include_str!("../../../../docs/cli.md").contains(&call), "the manual lacks `{call}`");
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    let sandbox = Sandbox::with(&[]);
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = sandbox.run(&["completions", shell]).success();
        assert!(script.contains("validate") && script.contains("var-file"), "{shell}");
    }
    sandbox.run(&["completions", "csh"]).failure(2, "bash");
}

#[test]
fn each_command_has_a_manual_page() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run(&["completions", "--manual-pages", "."]).success();
    for (page, text) in [("wcl.1", "validate"), ("wcl-eval.1", r"var\-file"), ("wcl-scaffold-run.1", r"allow\-run")] {
        assert!(sandbox.read(page).contains(text), "{page}");
    }
    sandbox.run(&["completions", "--manual-pages", "missing"]).failure(1, "missing");
}
