//! Programs that are compiled once, and calls and expressions on a document.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Barrier};
use std::thread;

use wcl::__private::bindings::{
    Entry, Host, JsonQuestion, Question, evaluate, host_failure_of, memory_of, read_json, to_json,
};
use wcl::{CancelToken, Document, Error, Map, ParseOptions, Value};

use crate::conformance::rendered;

pub fn json(text: &str) -> Value {
    read_json(text).unwrap()
}

pub fn map(text: &str) -> Map {
    json(text).as_map().unwrap().clone()
}

fn load(source: &str) -> Document {
    wcl::load(source, ParseOptions::default()).unwrap()
}

fn told(outcome: Result<Value, Error>) -> String {
    outcome.map_or_else(|error| error.to_string(), |value| to_json((&value).into()))
}

#[test]
fn a_program_runs_with_each_set_of_variables() {
    let options = ParseOptions { variables: map(r#"{"n": 1, "name": "a"}"#), ..Default::default() };
    let program = wcl::compile("let n: int\nlet name: string\nout = name =~ \"^a\" ? n * 2 : 0", options).unwrap();
    for (variables, out) in [("{}", 2), (r#"{"n": 4}"#, 8), (r#"{"name": "b"}"#, 0), (r#"{"n": 5.0}"#, 10)] {
        assert_eq!(program.run(map(variables)).checked().unwrap().values["out"], Value::Int(out), "{variables}");
    }
    for refused in [r#"{"n": 1.5}"#, r#"{"n": 1e300}"#, r#"{"n": 1e17}"#, r#"{"n": "1"}"#] {
        assert_eq!(program.run(map(refused)).errors()[0].code, "E071", "{refused}");
    }
    let token = CancelToken::new();
    token.cancel();
    assert_eq!(program.run_cancellable(Map::new(), &token).errors()[0].code, "E111");
}

#[test]
fn compiling_fails_for_faults_in_the_text() {
    for (source, code) in [("a = = 1", "E002"), ("import \"gone.wcl\"\nlet n: int\na = n", "E010")] {
        let Err(Error::Document(errors)) = wcl::compile(source, ParseOptions::default()) else { panic!("{source}") };
        assert_eq!(errors.iter().map(|error| error.code).collect::<Vec<_>>(), [code]);
    }
}

#[test]
fn a_call_takes_data_and_gives_data() {
    let document = load(
        "let _key = \"k\"\nlet base = 10\nserver web { port = 80 }\nexport let n = 1\nlet private = x => x + base\n\
         export let add = (a, b) => private(a) + b\nexport let show = user => { name = user.name, site = server.web }",
    );
    assert_eq!(told(document.call("add", &[1.into(), 2.into()])), "13");
    assert_eq!(
        told(document.call("show", &[json(r#"{"name": "${_key}"}"#)])),
        r#"{"name":"${_key}","site":{"port":80}}"#
    );
    for (name, says) in [
        ("private", "exports no `private`"),
        ("shw", "did you mean `show`?"),
        ("n", "is no function"),
        ("add", "error[E050]"),
        ("add(1, 2) + _key", "exports no"),
    ] {
        assert!(told(document.call(name, &[])).contains(says), "{}", told(document.call(name, &[])));
    }
    assert_eq!(told(document.call("add", &[f64::NAN.into(), 1.into()])), "argument 1 holds NaN, which is no WCL value");
    assert!(matches!(document.call("add", &["a".into(), 1.into()]), Err(Error::Document(_))));
    assert_eq!(told(document.call("add", &[3.into(), 4.into()])), "17");
}

#[test]
fn a_call_reaches_into_modules_and_reads_its_arguments_by_their_types() {
    let mut options = ParseOptions::default();
    options
        .files
        .insert("net.wcl".into(), "export let ports = [80 + 1]\nexport let down = n => n < 1 ? 0 : down(n - 1)".into());
    let source = "import \"net.wcl\" as net\n\
                  export let pick = (at: int, tier: symbol = :free) => [net.ports[at], tier == :pro, net.down(3)]";
    let document = wcl::compile(source, options).unwrap().run(Map::new());
    assert_eq!(told(document.call("pick", &[0.into()])), "[81,false,0]");
    assert_eq!(told(document.call("pick", &[0.0.into(), "pro".into()])), "[81,true,0]");
    assert!(told(document.call("pick", &[0.5.into()])).contains("the argument `at`"));
    assert!(told(document.call("down", &[1.into()])).contains("exports no `down`"));
}

#[test]
fn variables_of_an_expression_hide_the_documents_names_for_that_expression_alone() {
    let document = load("n = 1\nexport let own = () => n");
    let ask = |expression, variables| told(document.evaluate_with(expression, &map(variables)));
    for _ in 0..2 {
        assert_eq!(ask("[n, own()]", r#"{"n": 5}"#), "[5,1]");
        assert_eq!(ask("[n, own()]", "{}"), "[1,1]");
        assert_eq!(ask("map([1, 2], x => x * a - b)", r#"{"a": 10, "b": 1}"#), "[9,19]");
        assert_eq!(ask("map([1, 2], x => x * a - b)", r#"{"b": 10, "a": 1}"#), "[-9,-8]");
        assert!(ask("true || typo", "{}").contains("E040"));
        assert_eq!(ask("1", r#"{"a b": 1}"#), "`a b` cannot be a variable's name");
    }
}

#[test]
fn a_slip_that_only_some_data_shows_fails_each_such_call() {
    let document = load("export let greet = user => \"Hi ${user.name}\"");
    for _ in 0..2 {
        assert_eq!(told(document.call("greet", &[json(r#"{"name": "Al"}"#)])), "\"Hi Al\"");
        assert!(matches!(document.call("greet", &[json("{}")]), Err(Error::Document(_))));
    }
}

#[test]
fn each_call_has_the_limits_to_itself_and_can_be_cancelled() {
    let options = ParseOptions { max_steps: 20_000, ..Default::default() };
    let document = wcl::load("export let total = n => sum(map(range(0, n), x => x * 2))", options).unwrap();
    for _ in 0..50 {
        assert_eq!(told(document.call("total", &[100.into()])), "9900");
    }
    assert!(told(document.call("total", &[100_000.into()])).contains("max_steps"));
    assert_eq!(told(document.call("total", &[100.into()])), "9900");
    let token = CancelToken::new();
    token.cancel();
    assert!(matches!(document.cancellable(&token).call("total", &[1.into()]), Err(Error::Cancelled)));
}

/// Neither call can end before the other has begun.
#[test]
fn threads_call_and_run_at_the_same_time() {
    let (mut options, both) = (ParseOptions::default(), Barrier::new(2));
    options.functions.insert("meet".into(), Arc::new(move |given| Ok((both.wait(), given[0].clone()).1)));
    let source = "let n = 0\nexport let echo = x => meet(x)\nout = n > 0 ? echo(n) : 0";
    let program = wcl::compile(source, options).unwrap();
    let document = program.run(Map::new());
    thread::scope(|scope| {
        for n in [1, 2] {
            let (program, document) = (&program, &document);
            scope.spawn(move || {
                assert_eq!(document.call("echo", &[n.into()]).unwrap(), n.into());
                assert_eq!(document.evaluate(&format!("meet({n})")).unwrap(), n.into());
                assert_eq!(program.run(map(&format!(r#"{{"n": {n}}}"#))).values["out"], n.into());
            });
        }
    });
}

#[test]
fn a_host_function_may_call_the_document_that_calls_it() {
    struct Reentrant<'a>(Option<&'a Document>);
    impl Host for Reentrant<'_> {
        fn function_names(&self) -> Vec<String> {
            vec!["again".into()]
        }
        fn call(&mut self, _: &str, arguments: Vec<Value>) -> Result<Value, String> {
            self.0.unwrap().call("twice", &arguments).map_err(|error| error.to_string())
        }
        fn take_failure(&mut self) -> Option<u32> {
            Some(7)
        }
    }
    let source = "export let twice = s => [s + s]\nexport let outer = s => [s, again(s)]";
    let document = evaluate(Entry::Text(source.into()), ParseOptions::default(), &mut Reentrant(None)).unwrap();
    let ask = |argument: Value| {
        let (target, mut host) = (document.cancellable(&CancelToken::new()), Reentrant(Some(&document)));
        target.lend(Question::Call("outer", &[argument]), Some(&mut host)).map(|lent| lent.view().to_value())
    };
    assert_eq!(told(ask("ab".into())), r#"["ab",["abab"]]"#);
    let Err(Error::Document(errors)) = ask(true.into()) else { panic!("a bool cannot be added") };
    assert_eq!((errors[0].code, host_failure_of(&errors[0])), ("E056", Some(7)));
}

#[test]
fn a_query_calls_no_host_function() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let mut options = ParseOptions::default();
    options.functions.insert("next".into(), Arc::new(|_| Ok((CALLS.fetch_add(1, Ordering::Relaxed) as i64).into())));
    let document = wcl::load("s a { n = 0 }", options).unwrap();
    assert!(document.query("s | .n == next()").is_err());
    assert_eq!([document.evaluate("next()").unwrap(), document.evaluate("next()").unwrap()], [0.into(), 1.into()]);
}

/// Keys and texts that differ in each call cannot be freed one by one.
#[test]
fn calls_leave_memory_flat() {
    let document = load("export let wrap = (m, s) => merge(m, { text = s + s + s })");
    let mut most = 0;
    for n in 0..3000 {
        let (key, text) = (format!("{n:0>2000}"), "x".repeat(1000));
        let given = Map::from([(key.clone(), n.into())]);
        assert_eq!(document.call("wrap", &[given.into(), text.into()]).unwrap()[key.as_str()], n.into());
        assert_eq!(document.evaluate(&format!("{n} /* {key} */")).unwrap(), n.into());
        most = most.max(memory_of(&document));
    }
    assert!((100_000..2 << 20).contains(&most), "{most}");
    let before = (document.call("wrap", &[json("{}"), "a".into()]), memory_of(&document)).1;
    (0..3000).for_each(|_| _ = document.call("wrap", &[json("{}"), "a".into()]).unwrap());
    assert_eq!(memory_of(&document), before);
}

#[test]
fn the_diagnostics_of_a_call_show_no_secret() {
    let document = load(
        "@sensitive\nlet key = \"hunter2-secret\"\nschema \"login\" { password: string @sensitive }\n\
         export let direct = n => to_int(key) + n\nexport let derived = n => to_int(upper(key) + n)\n\
         export let given = login => to_int(login.password)",
    );
    for _ in 0..2 {
        for (name, argument) in [("direct", "1"), ("derived", "\"x\""), ("given", r#"{"password": "hunter2-own"}"#)] {
            let message = told(document.call(name, &[json(argument)]));
            assert!(message.contains("error[") && !message.to_lowercase().contains("hunter2"), "{message}");
        }
        let message = told(document.evaluate("to_int(upper(key))"));
        assert!(message.contains("error[") && !message.to_lowercase().contains("hunter2"), "{message}");
    }
    assert_eq!(rendered(&document), "");
}

#[test]
fn a_call_has_the_data_files_of_a_module() {
    let mut options = ParseOptions::default();
    let module = "let _plans = import_data(\"plans.json\")\nexport let seats = plan => _plans[plan]\n\
                  export let unread = import_data(\"gone.json\")";
    options.files.extend([("m.wcl".into(), module.into()), ("plans.json".into(), r#"{"pro": 5}"#.into())]);
    let document = wcl::parse("import \"m.wcl\" as m\nexport let seats = plan => m.seats(plan)", options);
    assert_eq!(told(document.call("seats", &["pro".into()])), "5");
}

#[test]
fn json_is_read_in_place_only_for_a_sound_question_that_is_known() {
    let document = load("export let f = x => x\nexport let g = x => x.n + 1");
    let target = document.cancellable(&CancelToken::new());
    let ask = |question: JsonQuestion<'_>| {
        target.lend_for_json(question, None).map(|answer| told(answer.map(|lent| lent.view().to_value())))
    };
    assert_eq!(ask(JsonQuestion::Call("f", "[1]")), None);
    document.call("f", &[Value::Null]).unwrap();
    document.evaluate_with("a - b", &map(r#"{"a": 1, "b": 1}"#)).unwrap();

    let nested = |depth: usize| format!("{}{}", "[".repeat(depth), "]".repeat(depth));
    for value in [r#"{"a":"x","b":[1.5]}"#, r#"{"a":null}"#, r#"{"b":1,"a":{"b":"\n"}}"#, &nested(150)] {
        assert_eq!(ask(JsonQuestion::Call("f", &format!("[{value}]"))).as_deref(), Some(value));
        assert_eq!(ask(JsonQuestion::WholeCall(&format!(r#"["f",[{value}]]"#))).as_deref(), Some(value));
    }
    for refused in ["[{\"a\":[1,", "[]", "[1,2]", "{}", r#"[{"a":1,"a":2}]"#, &nested(202)] {
        assert_eq!(ask(JsonQuestion::Call("f", refused)), None, "{refused}");
    }
    assert_eq!(ask(JsonQuestion::WholeExpression(r#"["a - b",{"a":5,"b":3}]"#)).as_deref(), Some("2"));
    for refused in [r#"["a - b",{"b":3,"a":5}]"#, r#"["a - b",[5,3]]"#, r#"["f",[1]]"#, r#"["a - b"]"#] {
        assert_eq!(ask(JsonQuestion::WholeExpression(refused)), None, "{refused}");
    }

    let failure = told(document.call("g", &[json(r#"{"n": "one"}"#)]));
    assert_eq!(ask(JsonQuestion::Call("g", r#"[{"n": "one"}]"#)), Some(failure));
    let large = format!(r#"[{{"n":1,"text":"{}"}}]"#, "x".repeat(10_000));
    let before = memory_of(&document);
    (0..20).for_each(|_| assert_eq!(ask(JsonQuestion::Call("g", &large)).as_deref(), Some("2")));
    assert!(memory_of(&document) < before + 10_000);
}
