//! The flags that stand for the core's options.

use wcl::__private::bindings::read_json;
use wcl::Value;

use crate::support::{Run, Sandbox};

/// Only a host program can give functions, a file's name is its own, and a document has `@merge_strategy`.
const WITHOUT_A_FLAG: [&str; 3] = ["functions", "file_name", "merge_conflict_mode"];

/// A sample's path, moved into the sandbox.
fn inside(path: &Value) -> &str {
    path.as_str().unwrap().trim_start_matches('/')
}

fn flags_for(option: &str, value: &Value) -> Vec<String> {
    let flag = format!("--{}", option.replace('_', "-").replace("schemas", "schema").replace("policies", "policy"));
    match (option, value) {
        ("files", _) => Vec::new(),
        ("variables", Value::Map(variables)) => {
            variables.iter().map(|(name, text)| format!("--var={name}={}", text.as_str().unwrap())).collect()
        }
        ("root_dir", root) => vec![format!("--root={}", inside(root))],
        ("lib_paths", Value::List(paths)) => paths.iter().map(|path| format!("--lib-path={}", inside(path))).collect(),
        ("allow_imports", Value::Bool(false)) => vec!["--no-imports".into()],
        ("timeout_ms", Value::Int(number)) => vec![format!("--timeout={number}ms")],
        (_, Value::Bool(true)) => vec![flag],
        (_, Value::String(text)) => vec![format!("{flag}={text}")],
        (_, Value::Int(number)) => vec![format!("{flag}={number}")],
        (_, Value::List(texts)) => texts.iter().map(|text| format!("{flag}={}", text.as_str().unwrap())).collect(),
        _ => panic!("no flag is known for the option {option}"),
    }
}

#[test]
fn each_option_takes_effect_as_a_flag() {
    let Ok(Value::List(samples)) = read_json(include_str!("../../../../core/tests/options.json")) else {
        panic!("the samples are no JSON list")
    };
    for sample in samples.iter().filter(|sample| !WITHOUT_A_FLAG.contains(&sample["option"].as_str().unwrap())) {
        let Value::Map(options) = &sample["options"] else { panic!("the options are no map") };
        let (sandbox, root) = (Sandbox::with(&[]), options.get("root_dir").map_or(".", inside));
        if let Some(Value::Map(files)) = options.get("files") {
            files.iter().for_each(|(path, text)| sandbox.write(&format!("{root}/{path}"), text.as_str().unwrap()));
        }
        let entry = format!("{root}/main.wcl");
        sandbox.write(&entry, sample["source"].as_str().unwrap());
        let mut command = sandbox.command(&["eval", "--compact", &entry]);
        command.args(options.iter().flat_map(|(option, value)| flags_for(option, value)));
        let run = Run::of(command.env("XDG_DATA_DIRS", sandbox.path("usr/share")), b"");
        let is_shown = [&run.stdout, &run.stderr].iter().any(|text| text.contains(sample["shows"].as_str().unwrap()));
        assert!(run.status < 2 && is_shown, "{command:?}: {run:?}");
    }
}

#[test]
fn deny_takes_a_code_or_all() {
    let sandbox = Sandbox::with(&[("a.wcl", "let unused = 1")]);
    sandbox.run(&["validate", "a.wcl", "--deny", "all"]).failure(1, "error[W002]");
    sandbox.run(&["validate", "a.wcl", "--deny", "W001"]).failure(0, "warning[W002]");
    sandbox.run(&["validate", "a.wcl", "--deny", "w002"]).failure(2, "did you mean `W002`?");
}

#[test]
fn deny_covers_what_toml_leaves_out() {
    let sandbox = Sandbox::with(&[("a.wcl", "a = null")]);
    for code in ["W007", "all"] {
        sandbox.run(&["eval", "a.wcl", "--format", "toml", "--deny", code]).failure(1, "error[W007]");
        sandbox.run(&["convert", "a.wcl", "--to", "toml", "--deny", code]).failure(1, "error[W007]");
    }
    assert_eq!(sandbox.run(&["eval", "a.wcl", "--format", "toml", "--deny", "W002"]).status, 0);
}

#[test]
fn an_edit_that_brings_a_denied_warning_is_not_made() {
    let text = "let n = 1\na = n\n";
    let sandbox = Sandbox::with(&[("a.wcl", text)]);
    sandbox.run(&["set", "a.wcl", "a", "2", "--deny", "W002"]).failure(1, "error[W002]");
    sandbox.run(&["set", "a.wcl", "a", "n + m", "--deny", "all"]).failure(1, "error[E040]");
    assert_eq!(sandbox.read("a.wcl"), text);
    sandbox.run(&["set", "a.wcl", "a", "n + m", "--deny", "W002"]).failure(0, "warning[E040]");
}
