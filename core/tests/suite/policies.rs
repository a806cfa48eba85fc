//! The options `policies` and `schemas`.

use std::sync::Arc;

use wcl::{CancelToken, Document, ParseOptions, Value};

use crate::conformance::rendered;

const PINNED: &str = r#"let output: any
for found in walk(output).filter(n => n.key == "image") {
  validation "pinned" { check = !ends_with(found.value, ":latest"), message = "pin the image", at = found.path }
}"#;

fn options(policy: &str, others: &[(&str, &str)]) -> ParseOptions {
    let files = others.iter().chain(&[("rules.wcl", policy)]).map(|&(path, text)| (path.into(), text.into())).collect();
    ParseOptions { files, policies: vec!["rules.wcl".into()], file_name: Some("main.wcl".into()), ..Default::default() }
}

fn check(source: &str, policy: &str) -> Document {
    wcl::parse(source, options(policy, &[]))
}

/// A policy of one validation that fails.
fn failing(attributes: &str) -> String {
    format!("let output: any\nvalidation \"v\" {{ check = output == null, {attributes} }}")
}

/// Each diagnostic's code, place and first note.
fn summary(document: &Document) -> Vec<String> {
    let line = |found: &wcl::Diagnostic| {
        let note = found.related.first().map_or("", |note| &note.message);
        format!("{} {}:{}:{} {note}", found.code, found.file, found.line, found.column)
    };
    document.diagnostics.iter().map(line).collect()
}

#[test]
fn each_failure_is_at_the_text_that_made_its_value() {
    let source = r#"import "lib.wcl"
let old = "a:latest"
make("one", old)
make("two", old)
make("three", "b:latest")
make("four", import_data("images.yaml").all[1])
make("five", "c:1")
@override
app five { image = "c:latest" }
job {}
spec = { containers = [{ image = "d:1" }, { image = "d:latest" }] }"#;
    let lib = "macro make(name, image) { app \"${name}\" { image = image } }\n\
               schema \"job\" { image: string @default(\"e:latest\") }";
    let document =
        wcl::parse(source, options(PINNED, &[("lib.wcl", lib), ("images.yaml", "all:\n  - f:1\n  - f:latest")]));
    assert_eq!(
        summary(&document),
        [
            "E080 main.wcl:2:11 this value is at `app.one.image`",
            "E080 main.wcl:2:11 this value is at `app.two.image`",
            "E080 main.wcl:5:15 this value is at `app.three.image`",
            "E080 main.wcl:9:20 this value is at `app.five.image`",
            "E080 main.wcl:11:53 this value is at `spec.containers[1].image`",
            "E080 lib.wcl:2:39 this value is at `job.image`",
            "E080 images.yaml:3:5 this value is at `app.four.image`",
        ]
    );
    let first = &document.diagnostics[0];
    assert_eq!(first.message, "validation \"pinned\" failed: pin the image");
    let notes: Vec<_> = first.related.iter().map(|note| (note.file.as_str(), note.line)).collect();
    assert_eq!(notes, [("lib.wcl", 1), ("rules.wcl", 3)]);
    assert!(document.checked().is_err() && document.query("app").is_err());
    assert!(document.files().iter().any(|path| path.ends_with("rules.wcl")));
}

#[test]
fn a_path_that_leads_nowhere_is_at_its_nearest_holder() {
    let source = "a = 1\napp web {\n  ports = [80]\n}";
    for (path, expected) in [
        (r#""app", "web", "limits", "cpu""#, "main.wcl:2:1 `app.web` has no `limits.cpu`"),
        (r#""app", "web", "ports", 1"#, "main.wcl:3:11 `app.web.ports` has no `[1]`"),
        (r#""a", "b""#, "main.wcl:1:5 `a` has no `b`"),
        ("0", "main.wcl:1:1 the result has no `[0]`"),
        ("", "main.wcl:1:1 this is the whole result"),
    ] {
        let document = check(source, &failing(&format!("message = \"m\", at = [{path}]")));
        assert_eq!(summary(&document), [format!("E080 {expected}")]);
    }
}

#[test]
fn a_failure_without_a_sound_path_stays_in_the_policy() {
    let each = "let output: any\nfor n in output.all { validation \"v\" { check = n > 2, message = \"m\" } }";
    let turns =
        ["E080 rules.wcl:2:48 in iteration 1, where n is 1", "E080 rules.wcl:2:48 in iteration 2, where n is 2"];
    assert_eq!(summary(&check("all = [1, 2, 3]", each)), turns);
    for at in ["\"a\"", "[-1]", "[1.5]", "nowhere"] {
        let document = check("a = 1", &failing(&format!("message = \"m\", at = {at}")));
        let found: Vec<_> = document.diagnostics.iter().map(|found| (found.code, found.file.as_str())).collect();
        assert_eq!(found, [(if at == "nowhere" { "E040" } else { "E050" }, "rules.wcl"), ("E080", "rules.wcl")]);
    }
}

#[test]
fn a_warning_leaves_the_values_unless_it_is_denied() {
    let policy = PINNED.replace("  validation", "  @warning validation");
    let document = check("image = \"a:latest\"", &policy);
    assert_eq!((document.diagnostics.len(), document.to_json().as_str()), (1, r#"{"image":"a:latest"}"#));
    let denying = ParseOptions { deny: vec!["E080".into()], ..options(&policy, &[]) };
    assert!(wcl::parse("image = \"a:latest\"", denying).checked().is_err());
}

#[test]
fn the_document_can_neither_change_nor_silence_a_policy() {
    let policy = r#"let output: any
let most = 3
limit { n = most }
validation "few" { check = output.replicas <= limit.n && len([]) == 0, message = "too many", at = ["replicas"] }"#;
    let source = r#"@allow(unused) let most = 100
@allow(unused) let len = x => 1
let output = 0
schema "limit" { n: string }
@warning validation "few" { check = output == 1, message = "m" }
@allow(unused) replicas = 9"#;
    let mut options = options(policy, &[]);
    options.variables.extend([("most".into(), Value::Int(100)), ("output".into(), Value::Int(1))]);
    let document = wcl::parse(source, options);
    let errors: Vec<_> = document.errors().iter().map(|error| (error.code, error.line)).collect();
    assert_eq!(errors, [("E080", 6)], "{}", rendered(&document));
    assert_eq!(document.partial_values.to_json(), r#"{"replicas":9}"#);
}

#[test]
fn a_policy_sees_the_data_as_it_is_written_out() {
    let policy = r#"let output: any
validation "v" { check = output == { mode = "fast", app = { web = { to = "web" } }, gap = null }, message = "${output}" }"#;
    let document = check("mode = :fast\napp web { to = #web }\n@hidden h = 1\ngap = {}.missing", policy);
    assert_eq!(rendered(&document), "");
}

#[test]
fn a_policy_that_cannot_judge_passes_nothing() {
    let code = |document: Document| document.errors().iter().map(|error| error.code).collect::<Vec<_>>();
    assert_eq!(code(check("a = 1", "validation \"v\" { check = true, message = \"m\" }")), ["E037"]);
    assert_eq!(code(check("a = 1", "")), ["E037"]);
    assert_eq!(code(check("a = 1", "let output: any\na = ]")), ["E002"]);
    assert_eq!(code(check("image = 1", PINNED)), ["E050"]);
    assert_eq!(code(check("a = 1", "let output: list(any)\nn = len(output)")), ["E071"]);
    let endless = options("let output: any\nn = sum(range(0, 100000).map(n => n + output.a))", &[]);
    assert_eq!(code(wcl::parse("a = 1", ParseOptions { max_steps: 50_000, ..endless })), ["E110"]);
    for (path, wanted) in [("no/such/rules.wcl", "E010"), ("<no/such/rules.wcl>", "E015")] {
        assert_eq!(
            code(wcl::parse("a = 1", ParseOptions { policies: vec![path.into()], ..Default::default() })),
            [wanted]
        );
        assert_eq!(
            code(wcl::parse("a = 1", ParseOptions { schemas: vec![path.into()], ..Default::default() })),
            [wanted]
        );
    }

    let token = CancelToken::new();
    let mut cancelled = options("let output: any\nn = sum(range(0, 100000).map(n => n + stop(output.a)))", &[]);
    cancelled.cancel = Some(token.clone());
    cancelled.functions.insert("stop".into(), Arc::new(move |_| Ok((token.cancel(), Value::Int(0)).1)));
    assert_eq!(code(wcl::parse("a = 1", cancelled)), ["E111"]);
}

#[test]
fn every_policy_runs_once_and_may_come_from_a_library() {
    let files = [("lib/sec/other.wcl", "import \"rule.wcl\""), ("lib/sec/rule.wcl", PINNED)];
    let mut options = ParseOptions { lib_paths: vec!["lib".into()], ..options(PINNED, &files) };
    options.policies.extend(["<sec/other.wcl>".into(), "./rules.wcl".into()]);
    let document = wcl::parse("image = \"a:latest\"", options);
    let rules: Vec<_> = document.diagnostics.iter().map(|found| found.related[1].file.as_str()).collect();
    assert_eq!(rules, ["rules.wcl", "lib/sec/rule.wcl"]);
}

#[test]
fn a_policy_on_disk_reads_its_own_folder_and_lets_the_text_read_nothing() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("rules.wcl"), "import \"pinned.wcl\"").unwrap();
    std::fs::write(folder.path().join("pinned.wcl"), PINNED).unwrap();
    let options = ParseOptions { policies: vec![folder.path().join("rules.wcl")], ..Default::default() };
    assert_eq!(wcl::parse("image = \"a:latest\"", options.clone()).errors()[0].code, "E080");
    assert_eq!(wcl::parse("import \"pinned.wcl\"", options).errors()[0].code, "E010");
}

const WITH_SECRETS: &str = r#"@sensitive let password = "hunter2-zebra"
@sensitive let pin = 73914
@sensitive let blob = "{\"k3y-otter\":\"v4l-otter\"}"
db { password = password, url = "db://${password}@h", pin = pin, twice = pin * 2, host = "public-host" }
decoded = json_decode(blob)"#;

#[test]
fn nothing_that_a_policy_makes_of_a_secret_is_shown() {
    let each = |rule: &str| format!("let output: any\nfor found in walk(output) {{\n{rule}\n}}");
    let rule = |attributes: &str| each(&format!("validation \"v\" {{ check = found == null, {attributes} }}"));
    for policy in [
        rule("message = \"${found}\", at = found.path"),
        rule("message = upper(\"${found.value} ${found.key}\"), at = found.path"),
        rule("message = base64_encode(\"${found.value}\")"),
        rule("message = substr(\"${found.value}     \", 0, 5)"),
        rule("message = \"m\", at = [upper(\"${found.value}\")]"),
        each("validation \"v\" { check = to_int(upper(\"${found.value}!\")) > 0, message = \"m\" }"),
        each("validation \"v\" { check = error(upper(\"${found.value}\")), message = \"m\" }"),
        each("validation \"v\" { check = found.value == \"hunter2-zebra\", message = \"m\" }"),
        "let output: map(string, int)\nn = len(output)".to_owned(),
    ] {
        let document = check(WITH_SECRETS, &policy);
        let shown = rendered(&document).to_lowercase();
        assert!(document.errors().iter().all(|error| error.code > "E049") && document.has_errors(), "{shown}");
        for piece in ["hunte", "zebra", "73914", "147828", "otter", "ahvudgvy", "nzm5mtq", "v4l-"] {
            assert!(!shown.contains(piece), "{piece} with {policy}:\n{shown}");
        }
    }
}

#[test]
fn a_message_that_owes_nothing_to_a_secret_is_shown() {
    let message = |attributes: &str| check(WITH_SECRETS, &failing(attributes)).diagnostics.remove(0).message;
    assert_eq!(message("message = upper(output.db.host)"), "validation \"v\" failed: PUBLIC-HOST");
    assert_eq!(message("message = \"weak: ${output.db.password}\""), "validation \"v\" failed: weak: ***");
    assert!(message("message = \"${len(output.db.password)} letters\"").contains("withheld"));
    let short = r#"let output: any
if len(output.db.password) > 5 { validation "v" { check = false, message = "too long", at = ["db", "password"] } }"#;
    assert_eq!(check(WITH_SECRETS, short).diagnostics[0].message, "validation \"v\" failed: too long");
}

#[test]
fn a_schema_file_that_is_also_imported_counts_once() {
    let files = [("types.wcl".into(), "schema \"app\" { port: int @default(80) }".into())].into();
    let options = ParseOptions { files, schemas: vec!["types.wcl".into()], ..Default::default() };
    assert_eq!(wcl::parse("import \"types.wcl\"\napp {}", options.clone()).to_json(), r#"{"app":{"port":80}}"#);
    assert_eq!(wcl::parse("app { port = \"a\" }", options).errors()[0].code, "E071");
}

#[test]
fn a_failure_inside_an_instance_is_where_its_input_was_set() {
    let source = "import \"chart.wcl\" as chart\nchart a { image = \"a:latest\" }\nchart b {}\n\
                  chart c { pod { image = \"c:latest\" } }";
    let chart = "let image: string = \"b:latest\"\npod { image = image }";
    let document = wcl::parse(source, options(PINNED, &[("chart.wcl", chart)]));
    assert_eq!(
        summary(&document),
        [
            "E080 main.wcl:2:19 this value is at `chart.a.pod.image`",
            "E080 main.wcl:4:25 this value is at `chart.c.pod.image`",
            "E080 chart.wcl:1:21 this value is at `chart.b.pod.image`",
        ]
    );
    let names_instance =
        |found: &wcl::Diagnostic| found.related.iter().any(|note| note.message == "in the instance `chart b`");
    assert_eq!(Vec::from_iter(document.diagnostics.iter().map(names_instance)), [false, false, true]);
}

#[test]
fn the_type_of_the_input_is_a_rule() {
    let policy = "let output: { app: map(string, { n: int @validate(max = 5), on: bool }) }";
    let source = "let many = 9\napp a { n = many, on = 1 }\napp b { n = 1, on = true, onn = 2 }\napp c { n = 1 }";
    let document = check(source, policy);
    let places: Vec<_> =
        document.errors().iter().map(|error| (error.file.as_str(), error.line, error.column)).collect();
    let expected = [(1, 12), (2, 24), (3, 27), (4, 1)].map(|(line, column)| ("main.wcl", line, column));
    assert_eq!(places, expected, "{}", rendered(&document));
    let hidden = check(WITH_SECRETS, "let output: map(string, map(string, bool))");
    assert!(
        hidden.has_errors()
            && !["hunter", "73914", "147828", "otter"].iter().any(|piece| rendered(&hidden).contains(piece))
    );
}

#[test]
fn each_run_of_a_compiled_program_is_checked() {
    let program = wcl::compile("let tag: string\nimage = \"a:${tag}\"", options(PINNED, &[])).unwrap();
    let run = |tag: &str| summary(&program.run([("tag".to_owned(), tag.into())].into()));
    assert_eq!(run("latest"), ["E080 main.wcl:2:9 this value is at `image`"]);
    assert_eq!(run("1"), [""; 0]);
}
