use crate::support::Sandbox;

const SERVICES: (&str, &str) =
    ("main.wcl", "service a { port = 80, host = \"a\" }\nservice b { port = 8080, tags = [\"x\", \"y\"] }");

#[test]
fn prints_each_format() {
    let sandbox = Sandbox::with(&[SERVICES]);
    let query = |pipeline, format| sandbox.run(&["query", "main.wcl", pipeline, "--format", format]).success();
    assert_eq!(query("service#a", "text"), "{ port = 80, host = \"a\" }\n");
    assert_eq!(query("service | .host", "text"), "a\n");
    assert_eq!(query("service | .port", "json"), "[\n  80,\n  8080\n]\n");
    assert_eq!(query("service#b", "yaml"), "- port: 8080\n  tags:\n    - x\n    - \"y\"\n");
    assert_eq!(query("service | .port", "wcl"), "results = [80, 8080]\n");
    assert_eq!(query("service", "csv"), "port,host,tags\n80,a,\n8080,,\"[\"\"x\"\",\"\"y\"\"]\"\n");
    assert_eq!(["text", "json", "csv"].map(|format| query("service | .port < 0", format)), ["", "[]\n", ""]);
}

#[test]
fn csv_keeps_formulas_as_text() {
    let cells = r#"for v in ["=1+1", " @x", "-2", -2, "a;=b", ""] { row { v = v } }  head { m = { "+k" = 1 } }"#;
    let query = |pipeline| Sandbox::with(&[]).pipe(&["query", "-", pipeline, "--format", "csv"], cells).success();
    assert_eq!(query("row | .v"), "value\n'=1+1\n' @x\n'-2\n-2\n\"a;=b\"\n\"\"\n");
    assert_eq!(query("head | .m"), "'+k\n1\n");
}

#[test]
fn searches_a_folder_in_order() {
    let sandbox =
        Sandbox::with(&[SERVICES, ("a/z.wcl", "service z { port = 1 }"), (".git/x.wcl", "!"), ("x.txt", "!")]);
    assert_eq!(sandbox.run(&["query", ".", "service | .port", "--recursive"]).success(), "1\n80\n8080\n");
    assert_eq!(sandbox.run(&["query", ".", "service", "--recursive", "--count"]).success(), "3\n");
    sandbox.run(&["query", ".", "service"]).failure(2, "--recursive");
    sandbox.write("b.wcl", "a = missing");
    sandbox.run(&["query", ".", "service", "--recursive"]).failure(1, "--> b.wcl:1:5");
}

#[test]
fn a_bad_pipeline_is_bad_usage() {
    let sandbox = Sandbox::with(&[SERVICES]);
    for (pipeline, code) in [("service | | >", "E002"), ("service | .port > nothing", "E040")] {
        let text = sandbox.run(&["query", "main.wcl", pipeline]).failure(2, "--> <query>:1:");
        assert!(text.starts_with(&format!("error[{code}]: ")), "{text}");
        sandbox.run(&["query", "main.wcl", pipeline, "--diagnostics=json"]).failure(2, &format!("\"code\":\"{code}\""));
    }
}
