//! The formats beyond JSON, YAML and TOML, and the choice of one by extension.

use crate::support::{Run, Sandbox};

fn written(expression: &str, format: &str) -> Run {
    Sandbox::with(&[]).run(&["eval", "-", "-e", expression, "--format", format])
}

#[test]
fn a_stream_has_a_document_for_each_element() {
    let stream = written(r#"[{ a = "x\n---\ny" }, "---", [], null]"#, "yaml-stream").success();
    assert_eq!(stream, "---\na: |-\n  x\n  ---\n  y\n---\n\"---\"\n---\n[]\n---\nnull\n");
    assert_eq!(written("[]", "yaml-stream").success(), "");
}

#[test]
fn text_is_the_string_and_nothing_else() {
    assert_eq!(written(r#""a\r\n\"b\"""#, "text").success(), "a\r\n\"b\"");
}

#[test]
fn a_value_of_the_wrong_shape_is_refused() {
    for (expression, format, words) in [
        ("{}", "yaml-stream", "needs a list, but the result is a map"),
        ("1", "text", "needs a string, but the result is an int"),
        ("[1]", "toml", "needs a map, but the result is a list"),
        ("null", "env", "needs a map, but the result is null"),
        ("[]", "wcl", "needs a map"),
        ("{ A = [1] }", "env", "`A` is a list or a map"),
        ("{ \"a;id\" = 1 }", "env", "cannot be the name"),
        ("{ \"1a\" = 1 }", "env", "cannot be the name"),
        ("{ \"\" = 1 }", "env", "cannot be the name"),
        ("{ A = \"\\u0000\" }", "env", "U+0000"),
        (r#"{ A = "it's $a" }"#, "env", "--env-reader"),
        ("{ s = { k = [1] } }", "ini", "`s.k` is a list"),
        (r#"{ k = "a\nb = 1" }"#, "ini", "has a line break"),
        (r#"{ k = " a" }"#, "ini", "a space at either end"),
        (r#"{ "a=b" = 1 }"#, "ini", "cannot be the name of an INI entry"),
        (r#"{ "a]" = {} }"#, "ini", "cannot be the name of an INI section"),
        (r#"{ "a.b" = {}, a = { b = {} } }"#, "ini", "the same INI section"),
        (r#"{ "a.b" = 1, a = { b = 2 } }"#, "properties", "the same property"),
        ("{ a = [1, null] }", "properties", "`a[1]` is a null in a list"),
        (r#"{ "${join(range(0, 500), "-")}" = { a = 1 } }"#, "properties", "more than 1,024 bytes"),
        ("{ a = 1, b = 2 }", "xml", "is not one element"),
        ("{ a = [1, 2] }", "xml", "is not one element"),
        ("{ a = { b = [[1]] } }", "xml", "a list in a list"),
        (r#"{ a = { "b c" = 1 } }"#, "xml", "cannot be a name in XML"),
        (r#"{ a = { "@x:b" = 1 } }"#, "xml", "names no XML namespace"),
        (r#"{ a = { "@b" = [] } }"#, "xml", "stands for text"),
        (r#"{ a = "\u0001" }"#, "xml", "control character"),
    ] {
        assert!(written(expression, format).failure(1, words).contains("--> <expression>:1:"));
    }
    Sandbox::with(&[]).pipe(&["eval", "-", "--format", "env"], "A = 1\nB = {}").failure(1, "<stdin>:2:5");
}

#[cfg(unix)]
#[test]
fn a_shell_reads_env_output_back_as_the_same_text() {
    let sandbox = Sandbox::with(&[("main.wcl", "A = text")]);
    for text in ["", "~", "a:~", "a b", "it's $HOME `id` \"\\\"", "\\\n", "a\n\n", "#*?[!]{a,b};&|<>(é)\t\r", "'!!"] {
        let variable = format!("text={text}");
        sandbox.run(&["eval", "main.wcl", "--var-string", &variable, "-o", ".env", "--env-reader", "sh"]).success();
        for shell in ["sh", "bash"] {
            assert_eq!(sandbox.shell(&format!("{shell} -c '. ./.env && printf %s \"$A\"'")).success(), text);
        }
    }
}

#[test]
fn env_has_the_least_quoting_that_its_readers_agree_on() {
    let values = r#"{ A = "YWJj==", B = "a?b", C = "C:\\new", D = "$2y$10", E = "it's", F = "" }"#;
    assert_eq!(written(values, "env").success(), "A=YWJj==\nB=a?b\nC='C:\\new'\nD='$2y$10'\nE=\"it's\"\nF=\n");
    let for_docker = |source| Sandbox::with(&[]).pipe(&["eval", "-", "--format=env", "--env-reader=docker"], source);
    assert_eq!(for_docker("A = \"it's $a\"").success(), "A=it's $a\n");
    for_docker("A = \"a\\nb\"").failure(1, "cannot be written so that this reader gets it back");
}

#[test]
fn nested_data_has_a_layout_in_ini_properties_and_xml() {
    let data = r#"{ app = { tls = { on = true }, name = "a & é", none = {} } }"#;
    assert_eq!(written(data, "ini").success(), "[app]\nname = a & é\n\n[app.tls]\non = true\n\n[app.none]\n");
    assert_eq!(written(data, "properties").success(), "app.tls.on=true\napp.name=a & \\u00E9\napp.none=\n");
    let elements = "<app>\n  <tls>\n    <on>true</on>\n  </tls>\n  <name>a &amp; é</name>\n  <none/>\n</app>\n";
    assert_eq!(written(data, "xml").success(), format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{elements}"));
    for format in ["ini", "properties", "xml"] {
        let run = written("{ a = { gone = null, kept = 1 } }", format);
        assert!(run.stderr.starts_with("warning[W007]: `a.gone`"), "{run:?}");
        assert!(run.stdout.contains("kept") && !run.stdout.contains("gone"), "{run:?}");
    }
}

#[test]
fn env_leaves_a_null_out() {
    let (sandbox, source) = (Sandbox::with(&[]), "A = 1.5, B = null, C = true, D = \"a/b:1\"");
    let run = sandbox.pipe(&["eval", "-", "--format", "env"], source);
    assert_eq!((run.status, run.stdout.as_str()), (0, "A=1.5\nC=true\nD=a/b:1\n"));
    assert!(run.stderr.starts_with("warning[W007]: `B`"), "{run:?}");
    sandbox.pipe(&["eval", "-", "--format", "env", "--strict"], source).failure(1, "error[W007]");
}

#[test]
fn the_extension_chooses_the_format_unless_a_flag_does() {
    let sandbox = Sandbox::with(&[("main.wcl", "a = 1")]);
    let json = "{\"a\":1}\n";
    for (name, text) in [
        ("o.json", json),
        ("o.yaml", "a: 1\n"),
        ("o.YML", "a: 1\n"),
        ("o.toml", "a = 1\n"),
        ("o.wcl", "a = 1\n"),
        ("o.env", "a=1\n"),
        (".env.local", "a=1\n"),
        ("o.ini", "a = 1\n"),
        ("o.properties", "a=1\n"),
        ("o.xml", "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<a>1</a>\n"),
        ("toml", json),
    ] {
        sandbox.run(&["eval", "main.wcl", "--compact", "-o", name]).success();
        assert_eq!(sandbox.read(name), text, "{name}");
    }
    sandbox.run(&["eval", "main.wcl", "--compact", "--format", "json", "-o", "o.toml"]).success();
    assert_eq!(sandbox.read("o.toml"), json);
}

#[test]
fn one_file_with_an_extension_is_written_as_several_are() {
    let sandbox = Sandbox::with(&[("main.wcl", "a = \"text\"")]);
    for (name, text) in [("run.sh", "text"), ("o.json", "text"), (".npmrc", "text"), ("plain", "\"text\"\n")] {
        sandbox.run(&["eval", "main.wcl", "-e", "a", "-o", name]).success();
        assert_eq!(sandbox.read(name), text, "{name}");
    }
    sandbox.run(&["eval", "main.wcl", "-o", "app.conf"]).failure(1, "--format");
    assert!(!sandbox.path("app.conf").exists());
}
