//! `wcl doc`

use crate::support::Sandbox;

fn page(source: &str) -> String {
    Sandbox::with(&[("main.wcl", source)]).run(&["doc", "main.wcl"]).success()
}

#[test]
fn it_has_all_that_a_module_offers_and_nothing_else() {
    let sandbox = Sandbox::with(&[
        ("lib/app.wcl", include_str!("../data/library.wcl")),
        ("lib/base.wcl", "/// From the base.\nlet zone: string = \"a\"\n/// Passed on.\nexport let shared = 1\n"),
        ("lib/net.wcl", "let theirs: int = 1\nmacro theirs() {}\n"),
    ]);
    sandbox.run(&["doc", "lib/app.wcl", "-o", "app.md"]).success();
    assert_eq!(sandbox.read("app.md"), include_str!("../data/library.md"));
    sandbox.write("wcl.toml", "dependencies.theirs.path = 'lib'");
    assert_eq!(sandbox.run(&["doc", "<theirs/app.wcl>"]).success(), sandbox.read("app.md"));
}

#[test]
fn text_stays_text() {
    let docs = "/// # a <b>c</b> [d](e) *f* &amp; | `g|h` `i` {{j}} \u{1b}\n///\n/// 1. k\n/// - l\n///\n/// ```\n";
    let written = r"\# a \<b\>c\</b\> \[d\](e) \*f\* \&amp; &#124; <code>g&#124;h</code> `i` &#123;&#123;j}} �";
    assert!(page(&format!("{docs}macro m() {{}}")).ends_with(&format!("{written}\n\n1\\. k<br>- l\n\n\\`\\`\\`\n")));
    let table = page(&format!("{docs}let a: list(string) = [\"`\", // note\n  \"<i>\"]"));
    let row = table.lines().last().unwrap();
    assert!(row.matches('|').count() == 5 && row.contains(r#"<code>\["\`", "\<i\>"\]</code>"#), "{table}");
    assert!(page("@example { a = \"```\" }\nmacro m() {}").ends_with("````wcl\na = \"```\"\n````\n"));
}

#[test]
fn secrets_stay_hidden_even_where_nothing_is_evaluated() {
    for source in [
        "@sensitive\nlet key: string = \"hunter2\" @validate(one_of = [\"hunter2\", \"hunter3\"])",
        "@sensitive\nlet key: string = hunter2",
        "let key: string = \"hunter2\"\nlet n: list\nfor i in n { b { @sensitive\nk = \"${key}${i}\" } }",
        "let db: { key: string @sensitive } = { key = \"hunter2\" }",
        "@sensitive\nlet db: { key: string @default(\"hunter2\") }",
        "schema \"s\" { key: string @sensitive @default(\"hunter2\") @validate(one_of = [\"hunter3\"]) }",
        "schema \"s\" { key: string @default(\"hunter2\") }\nschema \"t\" { s: ref(\"s\") @sensitive }",
        "macro m(p = \"hunter2\") { @sensitive\nkey = p }",
        "schema \"s\" { key: string @sensitive }\nmacro m(p = \"hunter2\") { s { key = p } }",
        "macro m(p) { @sensitive\nkey = p }\nmacro n(q = \"hunter2\") { m(q) }",
        "@example { s { key = \"hunter2\" } }\nschema \"s\" { key: string @sensitive }",
        "@sensitive\nexport let f = (p = \"hunter2\") => p",
        "@sensitive\nlet key = \"hunter2\"\n/// It is hunter2.\n@doc(\"${upper(key)}\")\nlet a: int",
    ] {
        let shown = page(&format!("let port: int = 8080\n{source}\n"));
        assert!(shown.contains("`8080`") && !shown.to_lowercase().contains("hunter"), "{source}\n{shown}");
    }
}

#[test]
fn a_file_that_cannot_be_read_whole_has_no_page() {
    let sandbox = Sandbox::with(&[("a.wcl", "let a: int = ]"), ("b.wcl", "import \"gone.wcl\""), ("c.json", "{}")]);
    sandbox.run(&["doc", "a.wcl"]).failure(1, "E002");
    sandbox.run(&["doc", "b.wcl"]).failure(1, "E010");
    sandbox.run(&["doc", "c.json"]).failure(1, "only on WCL");
}
