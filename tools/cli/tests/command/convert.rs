use crate::support::{Run, Sandbox};

fn from(format: &str, text: &str) -> Run {
    Sandbox::with(&[]).pipe(&["convert", "-", "--from", format], text)
}

/// The data that the converted text evaluates to, as JSON.
#[track_caller]
fn data(format: &str, text: &str) -> String {
    let converted = from(format, text).success();
    assert_eq!(wcl::format(&converted).unwrap(), converted);
    Sandbox::with(&[]).pipe(&["eval", "--compact", "-"], converted).success().trim_end().to_owned()
}

#[test]
fn writes_other_formats() {
    let sandbox = Sandbox::with(&[("main.wcl", "a = 1")]);
    let outputs =
        ["json", "yaml", "toml"].map(|format| sandbox.run(&["convert", "main.wcl", "--to", format]).success());
    assert_eq!(outputs, ["{\n  \"a\": 1\n}\n", "a: 1\n", "a = 1\n"]);
    sandbox.run(&["convert", "main.wcl"]).failure(2, "--from");
    sandbox.run(&["convert", "main.wcl", "--to", "json", "--under", "a"]).failure(2, "--under");
}

#[test]
fn writes_blocks_and_heredocs_where_they_fit() {
    let json =
        r#"{"db":{"run":"a\n  b\n"},"web":{"a":{"port":1},"b":{"port":2}},"route":{"/x":{"to":1}},"m":{"a.b":1}}"#;
    let expected = "db {\n  run = <<-'EOF'\n    a\n      b\n    EOF\n}\n\nweb a {\n  port = 1\n}\n\nweb b {\n  port = 2\n}\n\n\
        route \"/x\" {\n  to = 1\n}\n\nm = { \"a.b\" = 1 }\n";
    assert_eq!(from("json", json).success(), expected);
    assert_eq!(data("json", json), json);
}

#[test]
fn quotes_a_hyphenated_kind() {
    let json = r#"{"a":1,"pull-request":{"runs-on":"x"},"my-jobs":{"a-1":{"n":1},"b":{"n":2}}}"#;
    let expected = "a = 1\n\n\"pull-request\" {\n  \"runs-on\" = \"x\"\n}\n\n\
        \"my-jobs\" a-1 {\n  n = 1\n}\n\n\"my-jobs\" b {\n  n = 2\n}\n";
    assert_eq!(from("json", json).success(), expected);
    assert_eq!(data("json", json), json);
}

#[test]
fn keeps_awkward_keys_and_strings() {
    let json = r#"{"if":{"for":"${x}","in":{"":{},"null":{}}},"else":{"a":1},"b":{"_args":[-1]},"my-rows":[{"a":1}]}"#;
    assert_eq!(data("json", json), json);
    let json = r#"{"":1,"b-c":{"d":2},"true":null,"${x}":"y","a\"b":[{"k":{"v":1}}],"é":{"x":{"v":1},"y":{"v":2}}}"#;
    assert_eq!(data("json", json), json);
}

#[test]
fn offers_a_name_for_what_cannot_be_a_top_level() {
    from("json", "[1]").failure(1, "--under");
    let under = |name| Sandbox::with(&[]).pipe(&["convert", "-", "--from", "json", "--under", name], "[1]");
    assert_eq!(under("items").success(), "items = [1]\n");
    under("a-b").failure(2, "a name has");
}

#[test]
fn reads_yaml_scalars_by_version_1_2() {
    let yaml = "%YAML 1.2\n---\na: [no, ~, True, 007, 0o17, 0x1F, +1, 1e3, .5, -.inf, inf, 12:30, 2001-02-03, '1', !!str 2, !!float 3]";
    let json = r#"{"a":["no",null,true,7,15,31,1,1000.0,0.5,-1e999,"inf","12:30","2001-02-03","1","2",3.0]}"#;
    assert_eq!(data("yaml", yaml), json);
    assert_eq!(data("yaml", "---\na: {200: ok, '<<': 1}\nb:\n---\n"), r#"{"a":{"200":"ok","<<":1},"b":null}"#);
    assert_eq!(data("yaml", "# nothing"), "{}");
}

#[test]
fn resolves_anchors_and_merge_keys() {
    let yaml = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 0, <<: [*a, *b], z: 3}\nd: *b";
    assert_eq!(
        data("yaml", yaml),
        r#"{"a":{"x":1,"y":1},"b":{"y":2,"z":2},"c":{"x":0,"y":1,"z":3},"d":{"y":2,"z":2}}"#
    );
}

#[test]
fn reads_toml_in_order_with_dates_under_a_tag() {
    let toml = "z = 1979-05-27 07:32:00Z\na = [0xFF, 1_000, -inf, 1_0.5]\n[[t.rows]]\n'a b' = true";
    let json = r#"{"z":{"!!timestamp":"1979-05-27 07:32:00Z"},"a":[255,1000,-1e999,10.5],"t":{"rows":[{"a b":true}]}}"#;
    assert_eq!(data("toml", toml), json);
}

#[test]
fn refuses_with_a_place_what_would_lose_data() {
    let refusals = [
        ("json", "{\"é\": 1,\n \"é\": 2}", "2:2: cannot read this JSON: a key that is given twice"),
        ("json", "{\"a\": 1,,}", "1:9"),
        ("json", "[,]", "1:2"),
        ("json", "[NaN]", "NaN is no WCL value"),
        ("json", "[-Infinity]", "is written 1e999"),
        ("json", "# note\n{}", "a comment starts with `//`"),
        ("json", "{} /* note", "1:4: cannot read this JSON: a comment that is never closed"),
        ("json", "[12e4567]", "1:2: cannot read this JSON: a number too large"),
        ("yaml", "é: [ü, 1.2e+4567]", "1:8: cannot read this YAML: a number too large"),
        ("toml", "a = -12e4567", "1:5: cannot read this TOML: a number too large"),
        ("yaml", "a: 1\r  \rb: .nan", "3:4"),
        ("json", "{“a”: 1}", "typographic quote"),
        ("json", "\n", "is empty"),
        ("toml", "```toml\na = 1\n```", "Markdown fence"),
        ("toml", "a =\u{a0}1", "no-break space"),
        ("yaml", "a:\n\u{a0}\u{a0}b: 1", "no-break space"),
        ("yaml", "a:\n  b:\u{a0}1", "no-break space"),
        ("yaml", "a: 1\na: 2", "2:1: cannot read this YAML: the key `a` is given twice"),
        ("yaml", "a: 1\n---\nb: 2", "3:1: cannot read this YAML: a second document"),
        ("yaml", "a: 0644", "420 in YAML 1.1, but 644 in YAML 1.2\n  put text in quotes"),
        ("yaml", "# a\u{c}b\nc: 1", "1:4: cannot read this YAML: unexpected character"),
        ("yaml", "a: .nan", "NaN"),
        ("yaml", "a: 9223372036854775808", "64 bits"),
        ("yaml", "a: {[1]: 2}", "a key must be"),
        ("yaml", "a: {<<: 1}", "`<<` takes"),
        ("yaml", "a: &a [*a]", "its own anchor"),
        ("yaml", "first: 1\n\0second: 2", "NUL"),
        ("toml", "a = nan", "1:5"),
        ("toml", "a = 9223372036854775808", "64 bits"),
    ];
    for (format, text, words) in refusals {
        from(format, text).failure(1, words);
    }
}

#[test]
fn refuses_alias_bombs_and_endless_nesting() {
    let chain = |links: usize, link: fn(usize) -> String| -> String {
        (1..links)
            .fold("a0: &a0 [x]\n".to_owned(), |text, index| format!("{text}a{index}: &a{index} {}\n", link(index - 1)))
    };
    from("yaml", &chain(60, |last| format!("[*a{last}, *a{last}]"))).failure(1, "aliases expand");
    from("yaml", &chain(300, |last| format!("[*a{last}]"))).failure(1, "nesting deeper");
    from("yaml", &"- ".repeat(100_000)).failure(1, "nesting deeper");
    for (format, start) in [("json", ""), ("yaml", "a: "), ("toml", "a = ")] {
        from(format, &(start.to_owned() + &"[".repeat(100_000))).failure(1, "cannot read this");
    }
}

#[test]
fn reads_a_yaml_stream_as_a_list_under_a_name() {
    let under =
        |text: &str| Sandbox::with(&[]).pipe(&["convert", "-", "--from", "yaml", "--under", "all"], text).success();
    assert_eq!(under("a: 1\n---\n# none\n---\n[2]\n---\n"), "all = [\n  { a = 1 },\n  // none\n  [2],\n]\n");
    assert_eq!(under("---\na: 1\n---\n"), "all {\n  a = 1\n}\n");
    from("yaml", "a: 1\n---\nb: 2").failure(1, "`--under NAME` gives a list");
}

#[test]
fn writes_a_heredoc_only_where_it_reads_back_the_same() {
    let heredocs = [r"a\nb\n", r"  a\nb\n\n", r"\na\n\tb\n", r"EOF\n EOF2\n", r"${a}\n\\${b}\\n\n"];
    let quoted = [r"a\nb", r"a\n", r" a\n b\n", r"a \nb\n", r"a\r\nb\r\n", r"\n\n"];
    for text in heredocs.into_iter().chain(quoted) {
        let json = format!(r#"{{"a":"{text}","b":["{text}",{{"c.d":"{text}","e":1}},"{text}",-1]}}"#);
        assert_eq!(data("json", &json), json);
        let wanted = if heredocs.contains(&text) { 4 } else { 0 };
        assert_eq!(from("json", &json).success().matches("<<-'EOF").count(), wanted, "{text}");
    }
}

#[test]
fn a_comment_stays_a_comment() {
    let converted = from("yaml", "#/ a\n# */ b = 1\u{85}c = 2\nd: 'x # y' # e\u{85}f = 3\n").success();
    assert_eq!(converted, "// / a\n// */ b = 1 c = 2\nd = \"x # y\" // e f = 3\n");
    assert_eq!(data("json", "/*/ a\nb = 1\rc = 2 */ { /** d */ \"e\": 1 /// f\n}"), r#"{"e":1}"#);
}

/// Each file in `tests/data` converts to the `.wcl` file of its name, which evaluates to what `import_data` reads.
#[test]
fn carries_real_files_over_with_their_comments() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data");
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    for name in ["kubernetes.yaml", "compose.yaml", "workflow.yaml", "settings.toml", "editor.jsonc"] {
        let ((stem, format), is_stream) = (name.split_once('.').unwrap(), name == "kubernetes.yaml");
        let imported = format!("let data = import_data(\"{name}\", stream = {is_stream})\nobjects = data");
        let sandbox = Sandbox::with(&[(name, &read(name)), ("imported.wcl", &imported)]);
        let under: &[&str] = if is_stream { &["--under", "objects"] } else { &[] };
        let converted = sandbox.run(&[&["convert", name, "--from", format], under].concat()).success();
        assert_eq!(converted, read(&format!("{stem}.wcl")));
        let whole: &[&str] = if is_stream { &[] } else { &["-e", "objects"] };
        let wanted = sandbox.run(&[&["eval", "imported.wcl"], whole].concat()).success();
        assert_eq!(sandbox.pipe(&["eval", "-"], converted).success(), wanted);
    }
}
