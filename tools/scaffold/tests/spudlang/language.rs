//! Text, expressions and `include`.

use crate::support::{Project, check_as_commented};

fn showing(expression: &str) -> Project {
    Project::new(format!("let value = {expression}\nfile \"f\" content \"{{value}}\""))
}

#[test]
fn expressions_have_their_values() {
    for (expression, value) in [
        ("1 + 2 * 3 - 8 / 2 / 2", "5"),
        ("(0 - 7) / 2", "-3"),
        ("true or false and false", "true"),
        ("not true == false", "true"),
        ("1 <= 1 and 1 >= 1 and not (1 < 1 or 1 > 1) and 1 != 2", "true"),
        ("false and 1 / 0 == 1", "false"),
        ("true or 1 / 0 == 1", "true"),
        (r#""a" + 1 + 2 == "a12""#, "true"),
        (r#""{replace(lower(trim("  My Äpp ")), " ", "-")}{upper("ß")}""#, "my-äppSS"),
        (r#"replace("ab", "", "x")"#, "ab"),
        ("\"a\\n # }\\\nb\"", "a\\n # }\\\nb"),
        ("1 + \\ \n 2 # a \"comment\" \\", "3"),
    ] {
        assert_eq!(showing(expression).made(&[]), [format!("f={value}")], "{expression}");
    }
}

#[test]
fn bad_numbers_are_errors() {
    showing("1 / 0").refuses(&[], "S041", "division by zero");
    showing("9223372036854775807 + 1").refuses(&[], "S041", "overflows");
    showing("(0 - 9223372036854775807 - 1) / (0 - 1)").refuses(&[], "S041", "overflows");
    showing("9223372036854775808").refuses(&[], "S041", "64-bit");
    Project::new("repeat 0 - 1 as i\nend").refuses(&[], "S041", "-1 times");
    Project::new("run \"true\" timeout 0").refuses(&[], "S041", "at least 1");
}

#[test]
fn most_keywords_are_free_as_names() {
    let template =
        "let mode = \"a\"\nlet end = 1\nif true\nend = 2\nend\nlet content = \"{end}\"\nfile mode content content";
    assert_eq!(Project::new(template).made(&[]), ["a=2"]);
}

#[test]
fn each_bad_line_is_reported() {
    check_as_commented(
        r#"mkdr "a" # S001
        let when = 1 # S001
        ask a "?" float # S001
        file "a" # S001
        mkdir "a" mode 789 # S001
        mkdir "a" as a when true as b # S001
        if 1 + # S001
          let b = 1.5 # S001
        else # S001
        end
        end # S001
        = 1 # S001
        include "../x" # S030
        repeat 1 as i # S001"#,
    );
}

#[test]
fn syntax_errors_name_their_cause() {
    for (template, words) in [
        ("mkdir \"a\n", "string is never closed"),
        ("mkdir \"{a\"\nmkdir \"b\"", "`{` is never closed"),
        ("file \"a\" content \"{}\"", "copy a file with `from`"),
        ("mkdir “a”", "straight double quotes"),
        ("mkdir\u{a0}\"a\"", "no-break space"),
        ("let a = -1", "no unary minus"),
        ("copy \"a\" to \"b\"", "copy SOURCE into PATH"),
        ("mkdr \"a\"", "did you mean `mkdir`?"),
    ] {
        Project::new(template).refuses(&[], "S001", words);
    }
}

#[test]
fn no_cut_of_a_template_panics() {
    let whole =
        "ask é \"{a(\"}\", 1)}\" int options 1 (2) default not x\nif a\nrun \"{\"{b}\"}\" in c/\"d\" \\\n}\nend";
    for (at, _) in whole.char_indices() {
        assert!(Project::new(format!("@\n{}", &whole[..at])).load().is_err());
        assert!(Project::new(format!("@\n{}", &whole[at..])).load().is_err());
    }
}

#[test]
fn marks_encodings_and_line_ends_are_read() {
    let text = "\u{feff}# note\r\nfile \"é\" \\\r\n\tcontent \"a\r\nb\"\r\n";
    assert_eq!(Project::new(text).made(&[]), ["é=a\nb"]);
    assert_eq!(Project::new(text.replace('\n', "")).made(&[]), ["é=a\nb"]);
    assert_eq!(Project::new(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).made(&[]), ["é=a\nb"]);
    Project::new(b"\nmkdir \"caf\xE9\"").refuses(&[], "E004", "line 2");
}

#[test]
fn an_include_has_a_scope_of_its_own() {
    let main = "let a = 1\ninclude part\ninclude \"not-run\" when false\nfile \"main\" content \"{a}\"";
    let project =
        |part| Project::new(main).with("template/part.spud", part).with("template/not-run.spud", "mkdir \"x\"");
    assert_eq!(project("ask a \"?\" int\nfile \"part\" content \"{a}\"").made(&[("a", "2")]), ["main=1", "part=2"]);
    project("let b = a").refuses(&[], "S010", "part.spud:1:9");
    project("include main when false").refuses(&[], "S030", "main.spud → part.spud → main.spud");
    project("include absent").refuses(&[], "S030", "cannot read `absent.spud`");
}
