//! A data file in the place of a document.

use crate::support::Sandbox;

const SERVICES: &str = "# all\nservice:\n  web:\n    port: 80 # public\n    range: 8000-8010\n  api:\n    port: 9000\n";

/// Runs a command line whose arguments have no spaces.
fn run(sandbox: &Sandbox, line: &str) -> crate::support::Run {
    sandbox.run(&line.split(' ').collect::<Vec<_>>())
}

#[test]
fn every_command_reads_it_as_data_with_its_own_lines() {
    let rules = "@open schema \"service\" { port: int @validate(min = 1024) }";
    let sandbox =
        Sandbox::with(&[("a.yaml", SERVICES), ("b.yml", &SERVICES.replace("9000", "9001")), ("s.wcl", rules)]);
    assert_eq!(run(&sandbox, "eval a.yaml -e service.web.range").success(), "\"8000-8010\"\n");
    assert_eq!(run(&sandbox, "query a.yaml service|.port").success(), "80\n9000\n");
    assert!(run(&sandbox, "explain a.yaml service.api.port").success().contains("= 9000  (a.yaml:7:5)"));
    assert!(run(&sandbox, "diff a.yaml b.yml").success().contains("now b.yml:7   port: 9001"));
    run(&sandbox, "validate a.yaml --schema s.wcl").failure(1, "--> a.yaml:4:11");
    run(&sandbox, "validate s.wcl --schema a.yaml").failure(1, "a.yaml is YAML by its name");
}

#[test]
fn a_schema_keeps_its_secrets() {
    let rules = "schema \"db\" { password: int @sensitive, port: int }";
    for (name, text) in [
        ("d.yaml", "db: {password: \"hunter2, x\", port: a}"),
        ("d.json", r#"{"db": {"port": "a", "password": "hunter2"}}"#),
        ("d.toml", "db = { password = 'hunter2', port = 'a' }"),
        ("d.yaml", "db: {password: hunter2, port: 010}"),
    ] {
        let sandbox = Sandbox::with(&[(name, text), ("s.wcl", rules)]);
        let report = sandbox.run(&["validate", name, "--schema", "s.wcl"]).failure(1, name);
        assert!(!report.contains("hunter2"), "{report}");
    }
}

#[test]
fn editing_leaves_it_alone() {
    for name in ["d.yaml", "d.toml", "d.json", ".env", "d.properties"] {
        let sandbox = Sandbox::with(&[(name, "a=2\n")]);
        for line in ["fmt --write _", "fmt _", "set _ a 3", "add _ b", "remove _ a", "inspect --ast _"] {
            run(&sandbox, &line.replace('_', name)).failure(1, "works only on WCL");
        }
        assert_eq!(sandbox.read(name), "a=2\n");
    }
}

#[test]
fn convert_goes_by_extensions_unless_told() {
    let sandbox = Sandbox::with(&[("d.yaml", "a: 1-2"), ("d.txt", "a: 1-2"), ("toml.yaml", "a = '1-2'")]);
    for line in
        ["convert d.yaml --to toml", "convert d.txt --from yaml --to toml", "convert toml.yaml --from toml --to toml"]
    {
        assert_eq!(run(&sandbox, line).success(), "a = \"1-2\"\n");
    }
    assert_eq!(run(&sandbox, "convert d.yaml").success(), "a = \"1-2\"\n");
    run(&sandbox, "convert d.yaml -o d.json").success();
    assert_eq!(sandbox.read("d.json"), "{\n  \"a\": \"1-2\"\n}\n");
}

#[test]
fn a_stream_is_a_list_and_stays_a_stream() {
    let stream = "---\nkind: A\n---\nkind: 2\n";
    let sandbox = Sandbox::with(&[("k.yaml", stream), ("s.json", r#"{"properties": {"kind": {"type": "string"}}}"#)]);
    assert_eq!(run(&sandbox, "eval k.yaml --compact").success(), "[{\"kind\":\"A\"},{\"kind\":2}]\n");
    assert_eq!(run(&sandbox, "convert k.yaml --to yaml").success(), stream);
    run(&sandbox, "validate k.yaml --json-schema s.json").failure(1, "--> k.yaml:4:");
    run(&sandbox, "query k.yaml kind").failure(1, "stream = true");
}

#[test]
fn tags_dates_and_keys_like_tags_come_back() {
    for (format, text) in [
        ("yaml", "a: !Ref b\nc:\n  \"!d\": 1\ne:\n  - \"!f\": !G\n      \"!h\": 2\n"),
        ("toml", "a = 1979-05-27T07:32:00Z\nb = [07:32:00]\nc = \"1979-05-27\"\n"),
    ] {
        let sandbox = Sandbox::with(&[(&format!("d.{format}"), text)]);
        run(&sandbox, &format!("convert d.{format} -o d.wcl")).success();
        assert_eq!(run(&sandbox, &format!("eval d.wcl --format {format}")).success(), text);
        assert_eq!(run(&sandbox, &format!("eval d.{format} --format {format}")).success(), text);
        assert!(!run(&sandbox, &format!("eval d.{format}")).success().contains("!!"));
    }
}

#[test]
fn the_yaml_flag_holds_wherever_yaml_is_read() {
    let sandbox = Sandbox::with(&[
        ("d.yaml", "wipe: no"),
        ("imports.wcl", "wipe = import_data(\"d.yaml\").wipe"),
        ("decodes.wcl", "wipe = yaml_decode(\"no\")"),
        ("takes.wcl", "let wipe: bool\nx = wipe"),
        ("s.yaml", "const: {wipe: no}"),
        ("false.wcl", "wipe = false"),
        ("t.spud", "ask wipe \"Wipe?\" bool\nmkdir \"is-{wipe}\""),
    ]);
    for line in [
        "eval d.yaml",
        "convert d.yaml",
        "eval imports.wcl",
        "eval decodes.wcl",
        "eval takes.wcl --var-file d.yaml",
        "eval false.wcl --json-schema s.yaml",
        "scaffold run t.spud --answers d.yaml --dry-run",
    ] {
        let refused = run(&sandbox, line);
        assert!(refused.status != 0 && refused.stderr.contains("--yaml 1.1"), "{line}: {refused:?}");
        assert!(run(&sandbox, &format!("{line} --yaml 1.1")).success().contains("false"), "{line}");
    }
    assert_eq!(run(&sandbox, "convert d.yaml --yaml 1.2").success(), "wipe = \"no\"\n");
}

#[test]
fn an_env_file_sets_variables_by_their_types() {
    let sandbox = Sandbox::with(&[
        ("main.wcl", "let port: int\nlet tag: string\nx = [port, tag]"),
        (".env.production", "port=80\r\ntag=1.10\r\n"),
        ("later.yaml", "port: 81"),
    ]);
    for (flags, port) in [
        ("--var-file .env.production", 80),
        ("--var-file later.yaml --var-file .env.production", 80),
        ("--var-file .env.production --var-file later.yaml", 81),
        ("--var port=82 --var-file .env.production", 82),
    ] {
        let output = run(&sandbox, &format!("eval main.wcl --compact {flags}")).success();
        assert_eq!(output, format!("{{\"x\":[{port},\"1.10\"]}}\n"));
    }
    let output = run(&sandbox, "eval main.wcl -e tag --var-string tag=2 --var-file .env.production").success();
    assert_eq!(output, "\"2\"\n");
}

#[test]
fn env_output_reads_back() {
    let json = r##"{"A":"","B":" a # b ","C":"it's 5$","D":"$HOME \"x\"","E":"a\nb","F":"C:\\new","G":"“é”","H":"#=","export":"1"}"##;
    let sandbox = Sandbox::with(&[("d.json", json)]);
    run(&sandbox, "convert d.json -o out.env").success();
    assert_eq!(run(&sandbox, "eval out.env --compact").success().trim_end(), json);
}
