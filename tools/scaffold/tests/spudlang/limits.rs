//! Runaway templates are refused; long ones are not.

use crate::support::Project;

const MANY: usize = 100_000;

#[test]
fn deep_nesting_is_refused() {
    for (open, close) in [("(", ")"), ("not ", ""), ("trim(", ")"), ("\"{", "}\"")] {
        Project::new(format!("let a = {}1{}", open.repeat(MANY), close.repeat(MANY))).refuses(
            &[],
            "S090",
            "100 levels",
        );
    }
    for open in ["if true\n", "repeat 1 as i\n"] {
        Project::new(open.repeat(MANY) + &"end\n".repeat(MANY)).refuses(&[], "S090", "100 levels");
    }
}

/// `main` and then `count` files, each of which `wraps` an include of the next.
fn chain(count: usize, wrap: impl Fn(&str) -> String, last: &str) -> Project {
    let project = Project::new("include t1").with(&format!("template/t{count}.spud"), last);
    (1..count).fold(project, |project, n| {
        project.with(&format!("template/t{n}.spud"), wrap(&format!("include t{}\n", n + 1)))
    })
}

#[test]
fn the_deepest_template_allowed_runs_on_a_small_stack() {
    let deepest = format!("mkdir {}1{}", "\"{".repeat(100), "}\"".repeat(100));
    let wrap = |include: &str| "if true\n".repeat(100) + include + &"end\n".repeat(100);
    let run = move || chain(16, wrap, &deepest).made(&[]);
    assert_eq!(std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap(), ["1/"]);
    chain(17, str::to_owned, "").refuses(&[], "S090", "16 levels");
}

#[test]
fn length_is_not_depth() {
    let template = format!("mkdir \"{{0{}}}\" as a when true{}", " + 1".repeat(MANY), " and true".repeat(MANY));
    assert_eq!(Project::new(template).made(&[]), ["100000/"]);
}

#[test]
fn runaway_work_is_refused() {
    for (template, limit) in [
        ("repeat 9223372036854775807 as i\nask a \"?\" int\nend", "100,000 iterations"),
        ("repeat 1000 as i\nrepeat 1000 as j\nend\nend", "100,000 iterations"),
        ("let s = \"x\"\nrepeat 60 as i\ns = s + s\nend", "1 GiB"),
        ("let s = \"xx\"\nrepeat 60 as i\ns = replace(s, \"x\", s)\nend", "1 GiB"),
        ("repeat 60000 as i\nmkdir \"{i}/a\"\nend", "100,000 files"),
        ("let p = \"a\"\nrepeat 600 as i\np = p + \"/a\"\nend\nmkdir p", "1024 bytes"),
        ("let s = \"x\"\nrepeat 17 as i\ns = s + s\nend\nrun s", "64 KiB"),
    ] {
        Project::new(template).refuses(&[], "S090", limit);
    }
    chain(16, |include| include.repeat(10), "").refuses(&[], "S090", "10,000,000 operations");
}
