//! Applies fixes: to samples, whose result is spelt out, and to every conformance case.

use super::super::tests::analyse;
use super::super::tests::cases::{self, Case};
use super::Fix;
use crate::base::diagnostic::Diagnostic;

/// The case with the fix applied to its files.
fn fixed(case: &Case, fix: &Fix) -> Case {
    let (mut files, mut edits) = (case.files.clone(), fix.edits.clone());
    edits.sort_by_key(|(place, _)| std::cmp::Reverse(place.range.start));
    for (place, new) in edits {
        let named = files.iter_mut().filter(|(name, _)| place.path.ends_with(name));
        named.max_by_key(|(name, _)| name.len()).unwrap().1.replace_range(place.range, &new);
    }
    Case { name: case.name.clone(), files, checks: case.checks.clone() }
}

fn sample(text: &str) -> Case {
    let mut parts = text.split("--- lib.wcl\n").map(str::to_owned);
    let files = ["main.wcl", "lib.wcl"].map(|name| (name.to_owned(), parts.next().unwrap_or_default()));
    Case { name: String::new(), files: files.into(), checks: Vec::new() }
}

/// The files that each fix of the first diagnostic with this code gives, but for the one that adds `@allow`.
#[track_caller]
fn assert_fixes(code: &str, text: &str, expected: &[&str]) {
    let (case, analysis) = (sample(text), analyse(&sample(text)));
    let diagnostic = analysis.diagnostics().iter().find(|found| found.code == code).expect(code);
    let results = analysis.fixes(diagnostic).into_iter().map(|fix| fixed(&case, &fix).files);
    let results: Vec<_> = results.filter(|files| !files.iter().any(|(_, text)| text.contains("@allow"))).collect();
    assert_eq!(results, expected.iter().map(|text| sample(text).files).collect::<Vec<_>>());
}

#[test]
fn only_the_misspelt_word_changes() {
    assert_fixes("E040", "port = 1\nx = \"${prot}\"", &["port = 1\nx = \"${port}\""]);
    assert_fixes("E040", "s prot { port = 1 }\nx = prot.prot", &["s prot { port = 1 }\nx = prot.port"]);
    assert_fixes("E052", "x = uper(\"uper\")", &["x = upper(\"uper\")"]);
    assert_fixes("E060", "@dco(\"dco\")\nx = 1", &["@doc(\"dco\")\nx = 1"]);
    assert_fixes("E001", "schema \"s\" { a: strng }", &["schema \"s\" { a: string }"]);
    assert_fixes("E040", "n = 2\nx = n-1", &["n = 2\nx = n - 1"]);
    assert_fixes("E040", "x = no-such", &[]);
}

#[test]
fn a_misspelt_value_is_mended_where_it_is_written_if_that_is_plain() {
    let text = |lets: &str| format!("{lets}\ndb main {{}}\napp a {{ store = name @ref(\"db\") }}");
    assert_fixes("E074", &text("let name = \"mian\""), &[&text("let name = \"main\"")]);
    assert_fixes("E074", &text("let name = \"mian\"\nother = \"mian\""), &[]);
    assert_fixes("E074", &text("let name = \"mian\" @sensitive"), &[]);
}

#[test]
fn missing_fields_follow_the_layout_and_the_rules() {
    let schemas = "symbol_set modes { :fast :slow }\nschema \"tls\" { on: bool, note: string @optional }\n\
        schema \"s\" {\n  a: int @validate(min = 5)\n  b: ref(\"tls\")\n  c: symbol @symbol_set(\"modes\")\n}\n";
    let check = |text: &str, expected: [&str; 2]| {
        let [one, all] = expected.map(|text| format!("{text}\nimport \"lib.wcl\"\n--- lib.wcl\n{schemas}"));
        assert_fixes("E070", &format!("{text}\nimport \"lib.wcl\"\n--- lib.wcl\n{schemas}"), &[&one, &all]);
    };
    check("s x {}", ["s x {\n  a = 5\n}", "s x {\n  a = 5\n  b = { on = false }\n  c = :fast\n}"]);
    check("s x { a = 6 }", ["s x { a = 6, b = { on = false } }", "s x { a = 6, b = { on = false }, c = :fast }"]);
    check(
        "s x {\n\ta = 6 // six\n}",
        [
            "s x {\n\ta = 6 // six\n\tb = { on = false }\n}",
            "s x {\n\ta = 6 // six\n\tb = { on = false }\n\tc = :fast\n}",
        ],
    );
}

#[test]
fn an_unused_let_goes_with_its_docs_and_decorators() {
    let lib = |text: &str| format!("import \"lib.wcl\"\n--- lib.wcl\na = 1\n{text}b = 2\n");
    let kept = lib("/// Spare.\n@doc(\"x\")\nlet _n = 1\n");
    assert_fixes("W002", &lib("/// Spare.\n@doc(\"x\")\nlet n = 1\n"), &[&lib(""), &kept]);
    assert_fixes("W002", "let n = 1\nlet _n = 2\n", &["let _n = 2\n"]);
}

#[test]
fn slips_in_expressions_get_what_their_help_says() {
    assert_fixes("W008", "m = 0644", &["m = 0o644", "m = \"0644\"", "m = 644"]);
    assert_fixes("W008", "m = -0189", &["m = \"-0189\"", "m = -189"]);
    assert_fixes("W009", "d = 2031-3-12", &["d = \"2031-3-12\"", "d = 2031 - 3 - 12"]);
    assert_fixes("W010", "a = [\n  10\n  -5\n]", &["a = [\n  10,\n  -5\n]", "a = [\n  10 - 5\n]"]);
    assert_fixes("W010", "a = [\n  10 // ten\n  -5\n]", &["a = [\n  10, // ten\n  -5\n]"]);
    assert_fixes("W011", "c = #ff0000", &["c = \"#ff0000\"", "c = :ff0000"]);
    assert_fixes("W011", "a = [\n  #\"b\",\n]", &["a = [\n  # \"b\",\n]", "a = [\n  \"b\",\n]"]);
    assert_fixes("W012", "table t = []\na = query(t)", &["table t = []\na = query(table#t)"]);
    assert_fixes("W012", "a = query(job)", &["a = query(job)\n@open schema \"job\" {}\n"]);
    assert_fixes("W017", "a = \"${{}.x}\"", &["a = \"${{}.x ?? \"\"}\"", "a = \"${to_string({}.x)}\""]);
    assert_fixes("W018", "m = :on\na = m == \"on\"", &["m = :on\na = m == :on"]);
    assert_fixes(
        "W019",
        "let t = \"a and b\"\na = split(\" and \", t)",
        &["let t = \"a and b\"\na = split(t, \" and \")"],
    );
    assert_fixes(
        "W019",
        "let t = \"a and b\"\na = \" and \".split(t)",
        &["let t = \"a and b\"\na = split(t, \" and \")"],
    );
    assert_fixes("W026", "v = 1.2-3", &["v = \"1.2-3\"", "v = 1.2 - 3"]);
    let read = |key: &str| format!("let m = {{ \"a-1\" = 1, a = 2 }}\nv = m{key}");
    assert_fixes("W027", &read(".a-1"), &[&read("[\"a-1\"]"), &read(".a - 1")]);
    assert_fixes("W029", "f = 2.0\na = f == 2", &["f = 2.0\na = f == 2.0"]);
    assert_fixes("W020", "t = \"abc\"\na = t.substr(-2)", &["t = \"abc\"\na = t.substr(len(t) - 2)"]);
}

#[test]
fn slips_in_items_get_what_their_help_says() {
    let job = |body: &str| format!("let t = 60\nschema \"j\" {{ t: int @default(5), g: int }}\nj {{ {body} }}");
    assert_fixes("W015", &job("g = t"), &[&job("g = t, t = t")]);
    let over = |own: &str| format!("import \"lib.wcl\"\n{own}\na = e\n--- lib.wcl\nlet e = 1\nb = e\n");
    assert_fixes("W016", &over("let e = 2"), &[&over("@override\nlet e = 2")]);
    assert_fixes("E037", "@override\napp a {}", &["app a {}"]);
    let rule = |rule: &str| format!("schema \"s\" {{ a: int{rule} }}");
    assert_fixes("W021", &rule(" @each(min = 1)"), &[&rule(" @validate(min = 1)")]);
    assert_fixes("W021", &rule(" @validate(pattern = \"a\")"), &[&rule("")]);
    assert_fixes("W021", &rule(" @validate(pattern = \"a\", min = 1)"), &[&rule(" @validate(min = 1)")]);
    let tagged = |more: &str, tag: &str| {
        format!(
            "@tagged(\"t\")\nschema \"s\" {{\n  t: string\n  variant \"disk\" {{}}\n{more}}}\ns {{ t = \"{tag}\" }}"
        )
    };
    assert_fixes("W022", &tagged("", "dsik"), &[&tagged("", "disk"), &tagged("  variant \"dsik\" {}\n", "dsik")]);
    let merged = |first: &str, last: &str| {
        format!("partial a {{ {first}r {{}} }}\n@merge_strategy(\"last_wins\")\npartial a {{ {last}r {{}} }}")
    };
    assert_fixes("W024", &merged("", ""), &[&merged("partial ", "partial "), &merged("", "@list ")]);
}

#[test]
fn in_every_case_each_fix_removes_its_diagnostic_and_keeps_the_syntax_sound() {
    let (mut report, mut applied) = (String::new(), 0);
    let has_diagnostics = |case: &&Case| case.check("errors").or(case.check("warnings")).is_some();
    // The cases of limits are slow, and have no fixes.
    let reaches_limit =
        |case: &&Case| case.check("errors").is_some_and(|it| it.contains("E110") || it.contains("E028"));
    for case in cases::all().iter().filter(has_diagnostics).filter(|case| !reaches_limit(case)) {
        let before = analyse(case);
        for diagnostic in before.diagnostics() {
            let fixes = before.fixes(diagnostic);
            let count = |all: &[Diagnostic]| {
                let wanted = (diagnostic.code, diagnostic.severity, &diagnostic.message);
                all.iter().filter(|it| (it.code, it.severity, &it.message) == wanted).count()
            };
            // A variable is given outside the text.
            let is_variable = diagnostic.code == "W004" || diagnostic.message.starts_with("the variable `");
            let suggests = !is_variable && diagnostic.help.as_ref().is_some_and(|it| it.starts_with("did you mean"));
            if suggests && !fixes.iter().any(|fix| fix.is_preferred) {
                report += &format!("=== {}: no fix for\n{diagnostic}\n", case.name);
            }
            for fix in fixes {
                let changed = fixed(case, &fix);
                let after = analyse(&changed);
                applied += 1;
                if count(after.diagnostics()) >= count(before.diagnostics())
                    || (after.has_syntax_errors && !before.has_syntax_errors)
                {
                    report += &format!(
                        "=== {}: `{}` for\n{diagnostic}\ngives\n{}\n",
                        case.name, fix.title, changed.files[0].1
                    );
                }
            }
        }
    }
    assert!(report.is_empty(), "{report}");
    assert!(applied > 300, "only {applied} fixes were applied");
}
