//! `wcl schema`. The part `types` of CI compiles what it writes, and holds it against a validator.

use wcl::__private::bindings::{read_json, to_json};
use wcl::Value;

use crate::support::Sandbox;

fn types(source: &str, target: &str) -> String {
    Sandbox::with(&[]).pipe(&["schema", "-", "--to", target], source).success()
}

fn json_schema(source: &str) -> Value {
    read_json(&types(source, "json-schema")).unwrap()
}

fn text(value: &Value) -> String {
    to_json(value.into())
}

#[test]
fn every_target_describes_a_schema() {
    let source = "schema \"job\" { max_tries: int @optional @doc(\"How often.\") }\njob a {}";
    let wanted = [
        ("python", "    #: How often.\n    max_tries: NotRequired[int]\n"),
        ("typescript", "  /** How often. */\n  max_tries?: number;\n"),
        ("go", "\t// MaxTries: How often.\n\tMaxTries *int64 `json:\"max_tries,omitzero\"`\n"),
        ("rust", "    pub max_tries: Option<i64>,\n"),
        ("csharp", "[JsonPropertyName(\"max_tries\")]\n        public long? MaxTries { get; set; }\n"),
        ("java", "How often.\n   */\n  public record Job(\n      @Key(\"max_tries\") Optional<Long> maxTries) {}\n"),
    ];
    for (target, field) in wanted {
        let code = types(source, target);
        assert!(code.contains(field), "{code}");
    }
    let field = &json_schema(source)["$defs"]["Job"]["properties"]["max_tries"];
    assert_eq!(text(field), r#"{"description":"How often.","type":"integer"}"#);
}

#[test]
fn every_target_describes_the_inputs() {
    let source = "/// Where.\nlet port: int\nlet ratio = 0.5\nlet double = n => n * 2\nout = double(port) * ratio";
    let wanted = [
        ("python", "class Inputs(TypedDict):\n    #: Where.\n    port: int\n    ratio: NotRequired[float]\n"),
        ("pydantic", "class Inputs(_Input):\n    #: Where.\n    port: int\n    ratio: float | None = None\n"),
        ("typescript", "type Inputs = {\n  /** Where. */\n  port: number;\n  ratio?: number;\n};\n"),
        ("go", "\tPort  int64    `json:\"port\"`\n\tRatio *float64 `json:\"ratio,omitzero\"`\n}\n"),
        ("rust", "Option::is_none\")]\n    pub ratio: Option<f64>,\n}\n"),
        ("csharp", "JsonIgnoreCondition.WhenWritingNull)]\n        public double? Ratio { get; set; }\n    }\n"),
        ("java", "record Inputs(\n      long port,\n      Optional<Double> ratio) {}\n"),
        ("json-schema", "\"Inputs\": {"),
    ];
    for (target, inputs) in wanted {
        let code = types(source, target);
        assert!(code.contains(inputs), "{code}");
    }
}

#[test]
fn required_inputs_need_no_values() {
    let source = "schema \"who\" { id: int, plan: string @default(\"free\"), boss: ref(\"who\") @optional }\n\
        let user: ref(\"who\")\nlet on: bool\nlet zones: list(string)\nlet either: union(int, string)\n\
        let name: string @validate(pattern = \"^[a-z]$\")\n\
        owner = user\nnext = user.id + 1\nurl = \"//${name}\"\nsame = either\n\"${name}\" = 1\n\
        if on { debug = true }\nfor zone in zones { site ${zone} { at = zone } }\n\
        validation \"v\" { check = !on, message = \"off\" }";
    let code = types(source, "typescript");
    let wanted = [
        "  next: number;\n  url: string;\n  same: number | string;\n  debug?: boolean;\n  site?: { [key: string]: Site };\n",
        "type WhoInput = {\n  id: number;\n  /** Default: \"free\" */\n  plan?: string;\n  boss?: WhoInput;\n};",
    ];
    assert!(wanted.iter().all(|part| code.contains(part)) && !code.contains("unset-input"), "{code}");
}

#[test]
fn a_stand_in_is_no_constant_and_hides_no_fault() {
    let source = "let most: int\nschema \"s\" { n: int @default(most) @validate(min = 0, max = most) }\ns {}";
    assert_eq!(text(&json_schema(source)["$defs"]["S"]["properties"]["n"]), r#"{"type":"integer","minimum":0}"#);
    let failing = "let n: string\nport = to_int(n)\nb { all = [to_int(n)], ok = 1 }";
    let sandbox = Sandbox::with(&[("a.wcl", "let n: int\na = n\nb = ghost"), ("b.wcl", failing)]);
    sandbox.run(&["schema", "a.wcl", "--to", "go"]).failure(1, "E040");
    sandbox.run(&["schema", "b.wcl", "--to", "go", "--strict"]).failure(1, "give `n` with --var");
    let code = sandbox.run(&["schema", "b.wcl", "--to", "typescript"]).stdout;
    assert!(
        ["  port: unknown;\n", "  all: unknown", "  ok: number;\n"].iter().all(|part| code.contains(part)),
        "{code}"
    );
}

#[test]
fn a_secret_is_a_secret_string_in_pydantic() {
    let source = "@sensitive\nlet key: string\nschema \"db\" { pin: int @sensitive, host: string }\n\
                  db { pin = 4711, host = \"h\" }\nurl = \"pg://${key}\"\nplain = \"p\"\nboth = { a = key, n = 1 }";
    let code = types(source, "pydantic");
    let wanted = [
        "key: SecretStr\n",
        "url: SecretStr\n",
        "a: SecretStr\n",
        "pin: int = Field(repr=False)\n",
        "host: str\n",
        "plain: str\n",
    ];
    assert!(wanted.iter().all(|part| code.contains(part)), "{code}");
}

#[test]
fn sized_numbers_and_the_choices_of_elements_are_kept() {
    let source = "schema \"s\" { a: u16\n b: list(u8)\n c: f32\n d: list(string) @each(one_of = [\"x\", \"y\"]) }";
    let wanted: [(&str, &[&str]); 6] = [
        ("python", &["a: int", "c: float", "d: list[Literal[\"x\", \"y\"]]"]),
        ("typescript", &["a: number", "d: (\"x\" | \"y\")[]"]),
        ("go", &["A uint16", "B []uint16", "C float32"]),
        ("rust", &["a: u16", "b: Vec<u8>", "c: f32"]),
        ("csharp", &["ushort A", "List<byte> B", "float C"]),
        ("java", &["int a", "List<Short> b", "float c"]),
    ];
    for (target, fields) in wanted {
        let code = types(source, target);
        assert!(fields.iter().all(|field| code.contains(field)), "{code}");
    }
}

#[test]
fn what_is_hidden_is_left_out_and_an_input_is_no_output() {
    let source = "@hidden schema \"app\" { limits: ref(\"limit\") @optional }\nschema \"limit\" {}\nschema \"probe\" {}\n\
                  schema \"given\" {}\nschema \"s\" { a: int\n b: int }\nlet _input: ref(\"given\") = {}\n\
                  app web { probe {} }\ns { a = 1, @hidden b = 2 }\n@hidden note = 1\n@hidden r {}\nr { n = 1 }";
    let wanted = "export interface Root {\n  s: S;\n  r: R;\n}\n\nexport interface S {\n  a: number;\n}\n\n\
                  export interface R {\n  n: number;\n}\n\n\
                  export type Inputs = {\n  _input?: GivenInput;\n};\n\nexport type GivenInput = {\n};\n";
    assert_eq!(types(source, "typescript").split_once("\n\n").unwrap().1, wanted);
}

#[test]
fn a_listed_kind_is_a_list_with_its_id_key() {
    let source = "@list(id = \"name\") schema \"c\" { image: string }\n@list(id = \"key\") schema \"later\" {}\n\
                  c web { image = \"\" }\n@list(id = \"id\") step a {}\nstep b {}\n@override c web { image = \"x\" }";
    let code = types(source, "typescript");
    let wanted = [
        "Root {\n  c: C[];\n  step: Step[];\n  later?: Later[];\n}",
        "C {\n  image: string;\n  name: string;\n}",
        "Step {\n  id: string;\n}",
        "Later {\n  key?: string;\n}",
    ];
    assert!(wanted.iter().all(|part| code.contains(part)), "{code}");
}

#[test]
fn without_a_schema_the_values_give_the_types() {
    let source = "/// Always.\na = [1, 2.5]\nif true { b = { x = \"\" } }\nr { n = 1 }\nr { n = null, m = :s }";
    let wanted = "export interface Root {\n  /** Always. */\n  a: number[];\n  b?: { [key: string]: string };\n  r: R[];\n}\n\n\
                  export interface R {\n  n: number | null;\n  m?: string;\n}\n";
    assert_eq!(types(source, "typescript").split_once("\n\n").unwrap().1, wanted);
}

#[test]
fn schemas_tell_of_blocks_that_were_not_made() {
    let source =
        "schema \"app\" {}\n@parent([\"app\"]) @id_pattern(\"r*\")\nschema \"route\" {}\nif false { app a {} }";
    let code = types(source, "typescript");
    assert!(code.contains("Root {\n  app?: { [key: string]: App };\n}"), "{code}");
    assert!(code.contains("App {\n  route?: { [key: string]: Route };\n}"), "{code}");
}

#[test]
fn a_variant_is_told_by_its_tag_as_that_is_output() {
    let source = "symbol_set m { :disk = \"DISK\" :ram }\n@tagged(\"m\")\nschema \"s\" {\n m: symbol @symbol_set(\"m\")\n\
                  variant \"disk\" { path: string }\n variant \"ram\" {} }\ns a { m = :disk, path = \"/\" }";
    let cases = json_schema(source)["$defs"]["S"]["allOf"].clone();
    let tags: Vec<String> = cases.as_list().unwrap().iter().map(|case| text(&case["if"]["properties"]["m"])).collect();
    assert_eq!(tags, [r#"{"const":"DISK"}"#, r#"{"const":"ram"}"#]);
}

#[test]
fn rules_are_written_as_every_validator_reads_them() {
    for (rule, wanted) in [
        ("int @validate(one_of = [])", r#"{"type":"integer","not":{}}"#),
        ("float @validate(min = 0, max = 1e999) @default(1e999)", r#"{"type":"number","minimum":0}"#),
        ("string @validate(pattern = \"^[a-z0-9-]+$\")", r#"{"type":"string","pattern":"^[a-z0-9-]+$"}"#),
        ("string @validate(pattern = \"(?i)ab\")", r#"{"type":"string","pattern":"[Aa][Bb]"}"#),
    ] {
        assert_eq!(
            text(&json_schema(&format!("schema \"s\" {{ v: {rule} }}"))["$defs"]["S"]["properties"]["v"]),
            wanted
        );
    }
}

#[test]
fn sensitive_defaults_are_left_out() {
    let source = "@sensitive let key = \"hunter3\"\nschema \"db\" {\n a: string @sensitive @default(\"hunter2\")\n \
                  b: string @default(key)\n c: string @default(\"plain\") }";
    let schema = text(&json_schema(source));
    assert!(schema.contains("plain") && !schema.contains("hunter"), "{schema}");
}

#[test]
fn text_cannot_leave_a_java_comment_or_string() {
    let source = r#"@doc("*/ \\u002a/ {@link é}") schema "s" {}
                    table t { "\\u0022\n😀": int }"#;
    let code = types(source, "java");
    assert!(code.contains(r" * &#42;/ &#92;u002a/ {&#64;link \u00e9}"), "{code}");
    assert!(code.contains(r#"@Key("\\u0022\012\ud83d\ude00") long u0022"#), "{code}");
}

#[test]
fn what_is_too_large_for_a_java_record_is_a_map_or_is_refused() {
    let ints = |count: usize| (0..count).map(|index| format!("n{index} = 1\n")).collect::<String>();
    let code = types(&format!("fits {{\n{}}}\nlarge {{\n{}}}", ints(127), ints(128)), "java");
    assert!(
        code.contains("Root(\n    Fits fits,\n    Map<String, Object> large)") && !code.contains("Large"),
        "{code}"
    );
    Sandbox::with(&[]).pipe(&["schema", "-", "--to", "java"], ints(128)).failure(1, "Java record");
}

#[test]
fn java_classes_differ_in_more_than_case() {
    let code = types(r#"schema "url" {} schema "URL" {} schema "uRl" {} schema "LIST" {} schema "ROOT" {}"#, "java");
    let names: Vec<_> = code.split("public record ").skip(1).filter_map(|rest| rest.split('(').next()).collect();
    assert_eq!(names, ["Root", "Url", "URL_", "URl2", "LIST", "ROOT"]);
}

#[test]
fn a_java_package_is_names_with_dots_between() {
    let sandbox = Sandbox::with(&[("a.wcl", "a = 1")]);
    let run = |package| sandbox.run(&["schema", "a.wcl", "--to", "java", "--package", package]);
    assert!(run("com.shop").success().ends_with("\npackage com.shop;\n\npublic record Root(\n    long a) {}\n"));
    for package in ["com.class", "com..shop", "a;b"] {
        run(package).failure(2, "Java package");
    }
}

#[test]
fn writes_a_file_unless_something_is_wrong() {
    let sandbox = Sandbox::with(&[("a.wcl", "a = 1"), ("bad.wcl", "a = ghost")]);
    sandbox.run(&["schema", "a.wcl", "--to", "go", "--package", "shop", "-o", "a.go"]).success();
    sandbox.run(&["schema", "bad.wcl", "--to", "go", "-o", "a.go"]).failure(1, "E040");
    sandbox.run(&["schema", "a.wcl", "--to", "go", "--package", "func", "-o", "a.go"]).failure(2, "Go package");
    assert!(sandbox.read("a.go").contains("\npackage shop\n"));
}

#[test]
fn each_module_has_its_own_types_and_nothing_that_an_input_decides() {
    let chart = "let most: int = 9\nlet image: { tag: string @default(\"1\") }\nschema \"probe\" { theirs: int }\n\
        @child(\"probe\")\nschema \"service\" { n: int @default(most) @validate(min = 1, max = most), tls: { on: bool @default(true) } }\n\
        service s {}\npicture = image";
    let main = "import \"chart.wcl\" as chart\nschema \"probe\" { mine: int }\n@extends(\"probe\")\nschema \"service\" {}\n\
        chart a { most = 20 }\nservice own { mine = 1 }";
    let sandbox = Sandbox::with(&[("main.wcl", main), ("chart.wcl", chart)]);
    let code = sandbox.run(&["schema", "main.wcl", "--to", "typescript"]).success();
    let wanted = [
        "chart: { [key: string]: Chart };",
        "interface Chart {\n  service: { [key: string]: ChartService };\n  picture: ChartImage;\n}",
        "interface ChartService {\n  n: number;\n  tls: ChartServiceTls;\n  probe?: { [key: string]: ChartProbe }",
        "interface Service {\n  mine: number;\n}",
    ];
    assert!(wanted.iter().all(|part| code.contains(part)), "{code}");
    let schema = read_json(&sandbox.run(&["schema", "main.wcl", "--to", "json-schema"]).success()).unwrap();
    assert_eq!(text(&schema["$defs"]["ChartService"]["properties"]["n"]), r#"{"type":"integer","minimum":1}"#);
}

#[test]
fn the_defaults_in_a_secrets_own_type_are_secret() {
    let source = "@sensitive let login: { user: string @default(\"hunter2\") } = { user = \"other\" }\nout = login\n\
        schema \"s\" { key: { id: string @default(\"hunter3\") @validate(one_of = [\"hunter4\", \"x\"]) } @sensitive }\n\
        s { key = { id = \"x\" } }";
    let schema = types(source, "json-schema");
    assert!(schema.contains("\"user\"") && schema.contains("\"id\"") && !schema.contains("hunter"), "{schema}");
    let report = Sandbox::with(&[]).pipe(&["validate", "-"], source.replace("\"other\"", "1")).failure(1, "E071");
    assert!(!report.contains("hunter2"), "{report}");
}
