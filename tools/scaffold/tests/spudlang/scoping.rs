//! Scopes, shadowing, conditional aliases, types and mutation.

use crate::support::{Project, check_as_commented};

#[test]
fn a_name_ends_with_its_body() {
    let steps = r#"let outer_count = 5
        repeat outer_count as i
          let label = "step_" + i
          mkdir "step_{i}"
        end
        "#;
    assert_eq!(Project::new(steps).made(&[]), ["step_0/", "step_1/", "step_2/", "step_3/", "step_4/"]);
    Project::new(format!("{steps}file label/\"x\" content \"\"")).refuses(&[], "S010", "`label` is out of scope here");
    check_as_commented(&format!(
        "{steps}label = \"x\" # S010\nif true\nlet i = 1\nend\nlet j = i # S010\nlet i = i # S010\nlet label = 1"
    ));
}

#[test]
fn no_kind_of_binding_shadows_another() {
    let bindings =
        [r#"ask x "?" int"#, "let x = 0", r#"mkdir "a" as x"#, r#"file "b" content "" as x"#, "repeat 1 as x"];
    let end = |binding: &str| if binding.starts_with("repeat") { "end" } else { "" };
    for outer in bindings {
        for inner in bindings {
            for (open, close) in [("", ""), ("if true", "end"), ("repeat 2 as i", "end")] {
                check_as_commented(&format!(
                    "{outer}\n{open}\n{inner} # S011\n{}\n{close}\n{}",
                    end(inner),
                    end(outer)
                ));
            }
        }
    }
    Project::new("let n = 2\nlet i = 0\nrepeat n as i\nend").refuses(&[], "S011", "shadowing of visible name `i`");
}

#[test]
fn only_a_let_is_reassigned() {
    check_as_commented(
        r#"ask a "?" int
        let b = 1
        mkdir "x" as c
        repeat 2 as d
          a = 1 # S012
          b = b + d
          c = "y" # S012
          d = 0 # S012
          e = 0 # S010
        end"#,
    );
}

#[test]
fn a_conditional_alias_needs_its_condition() {
    let valid = r#"ask use_tests "?" bool
        mkdir "tests" as tests_path when use_tests
        file tests_path/"main.cpp" from "templates/test.cpp" when use_tests
        "#;
    let project = || Project::new(valid).with("template/templates/test.cpp", "int main() {}");
    assert_eq!(project().made(&[("use_tests", "y")]), ["tests/", "tests/main.cpp=int main() {}"]);
    assert_eq!(project().made(&[("use_tests", "n")]), [""; 0]);
    check_as_commented(&format!(
        r##"{valid}file tests_path/"README.md" content "# Tests" # S013
        let leaked = "{{tests_path}}" # S013
        run "ls" in tests_path # S013
        copy "x" into tests_path when tests_path == "" # S013 S013
        ask skipped "{{tests_path}}" string default tests_path when use_tests # S013
        if use_tests
          mkdir tests_path/"unit" as unit
          mkdir unit/"a" when 1 < 2
        end
        repeat 2 as i when use_tests
          mkdir tests_path/"{{i}}"
        end
        file "f" content "" when use_tests as f
        file f append content "" # S013
        mkdir "always" as always
        mkdir always/"x" when use_tests"##
    ));
}

#[test]
fn conditions_match_by_the_listed_normal_forms_only() {
    let classes: [&[&str]; 14] = [
        &["b", "b == true", "not not b", "(b)"],
        &["not b", "b == false", "b != true"],
        &["l", "l == true", "not not l"],
        &["n > 4", "(n > 4)"],
        &["4 < n"],
        &["not not (n > 4)"],
        &["format == \"latex\""],
        &["\"latex\" == format"],
        &["a and b", "a == true and not not b"],
        &["b and a"],
        &["a or b"],
        &["b or a"],
        &["a and b and l", "(a and b) and l"],
        &["a and (b and l)"],
    ];
    let all = || classes.iter().enumerate().flat_map(|(class, forms)| forms.iter().map(move |form| (class, form)));
    for (class, bound) in all() {
        let mut template = format!(
            "ask a \"?\" bool\nask b \"?\" bool\nask n \"?\" int\nask format \"?\" string\nlet l = n > 1\nmkdir \"x\" as x when {bound}"
        );
        for (other, used) in all() {
            template +=
                &format!("\nfile x/\"y\" content \"\" when {used} {}", if other == class { "" } else { "# S013" });
        }
        check_as_commented(&template);
    }
}

#[test]
fn a_reassigned_condition_no_longer_matches() {
    check_as_commented(
        r#"let c = false
        mkdir "x" as x when c
        if c
          c = false
          mkdir x/"a"
        end
        mkdir x/"b" when c # S013
        mkdir "y" as y when c
        repeat 2 as i
          mkdir y/"c" when c # S013
          mkdir "z" as z when c
          mkdir z/"d" when c
          c = true
        end"#,
    );
}

#[test]
fn every_type_rule_is_checked() {
    check_as_commented(
        r#"mkdir "a" when 1 # S020
        if "x" # S020
        end
        let a = not 1 # S020
        let b = 1 and "x" or 2 # S020 S020 S020
        let c = "2" * 3 - true # S020 S020
        let d = 1 + "x" # S020
        let e = "x" + true # S020
        let f = 1 == "1" or true != 0 # S020 S020
        let g = "a" < "b" # S020 S020
        ask h "?" int default "1" # S020
        ask i "?" string options "a" 2 # S020
        c = "x" # S020
        let j = lower(1) + replace("a", true, "b") # S020 S020
        let k = trim("a", "b") # S020
        let l = title(nothing) # S010 S010
        let m = d + e + l
        let n = not 1 == 2 # S020 S020
        repeat "2" as o # S020
          mkdir o # S020
        end
        file "f" content 1 # S020
        run 1 timeout "1" # S020 S020
        ask p "?" bool when a # S021
        ask q "?" int options 1 2 default 3 # S021"#,
    );
}

#[test]
fn values_are_captured_at_statement_time() {
    let twice = "let n = 1\nmkdir \"dir_{n}\"\nn = n + 1\nmkdir \"dir_{n}\"";
    assert_eq!(Project::new(twice).made(&[]), ["dir_1/", "dir_2/"]);
    let sum =
        "let sum = 0\nrepeat 4 as i\nsum = sum + i\nfile \"{i}\" from \"s\"\nend\nfile \"total\" content \"{sum}\"";
    assert_eq!(Project::new(sum).with("template/s", "{sum}").made(&[]), ["0=0", "1=1", "2=3", "3=6", "total=6"]);
}
