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
        sandbox.run(&["eval", "main.wcl", "--var-string", &format!("text={text}"), "-o", ".env"]).success();
        for shell in ["sh", "bash"] {
            assert_eq!(sandbox.shell(&format!("{shell} -c '. ./.env && printf %s \"$A\"'")).success(), text);
        }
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
        ("o.txt", json),
        ("toml", json),
    ] {
        sandbox.run(&["eval", "main.wcl", "--compact", "-o", name]).success();
        assert_eq!(sandbox.read(name), text, "{name}");
    }
    sandbox.run(&["eval", "main.wcl", "--compact", "--format", "json", "-o", "o.toml"]).success();
    assert_eq!(sandbox.read("o.toml"), json);
}
