//! Seeded documents whose blocks are made again and again, and differ in what a plan must notice.
//!
//! They use few names, so that those meet in every way. A value reads only its own name and those before it, which
//! keeps most documents free of cycles.

const NAMES: [&str; 4] = ["a", "b", "c", "d"];

const CONDITIONS: &[&str] =
    &["i % 2 == 0", "i % 3 == 1", "i > 3", "i == 5", "true", "[§] == [2]", "len([§, 0]) > i % 4"];

/// `§` is a name.
const VALUES: &[&str] = &[
    "1",
    "\"t\"",
    "[1, 2]",
    "i",
    "i * 2",
    "\"v${i % 3}\"",
    "§",
    "§",
    "§",
    "[§, i]",
    "[§, §]",
    "{ k = § }",
    "i > 4 ? § : 0",
    "[1, 2].map(x => [x, §])",
    "[for x in range(0, i % 3) { [x, §] }]",
    "f(§)",
    "[§].map(f)",
    "{ let t = §  [t, t] }",
    "i % 2 == 0 ? null : i",
    "len(range(0, 300).map(x => x + 1)) + i",
    "to_string(§)",
    "m.shared",
    "ref(base).a",
    "ref(i % 2 == 0 ? \"base\" : \"far\").a",
    "ref(other#${i > 5 ? \"far\" : \"base\"}).a",
];

/// Those that blocks which are written out can differ in, and still share a plan.
const WRITTEN_VALUES: &[&str] = &[
    "1",
    "\"t\"",
    "[1, 2]",
    "i",
    "i * 2",
    "(i - 1) * 2 + i",
    "\"v${i % 3}\"",
    "§",
    "§",
    "[§, i]",
    "[null, i]",
    "[i, f(§), [1].map(x => x + 1)]",
    "{ k = § }",
    "{ k = i, l = [i] }.l[0]",
    "i > 4 ? § : 0",
    "i % 2 == 0 ? null : i",
    "[i] + [§]",
    "f(i)",
    "ref(base).a",
    "[base.b, ref(far).a]",
    "[i, 1].map(x => [x, §])",
    "split(\"t\", \"t,t\")",
    "has({ k = i }.k)",
    "sum(range(0, i).map(abs))",
];

/// These are faults, slips or blocks in some turns.
const RARE_VALUES: &[&str] = &[
    "6 / (i - 5)",
    "\"${i == 6 ? null : 1}\"",
    "i == 4 ? f : 1",
    "i == 6 ? ref(base) : 1",
    "base.a",
    "i == 9 ? missing : 1",
    "len(query(other))",
    "(i == 5 ? :t : \"t\") == \"t\"",
    "(i > 2 ? #k1 : base).a",
    "k1",
    "x",
    "other.base.b",
    "x.c",
    "k1.a",
    "ref(i == 6 ? \"k1\" : \"base\").id",
    "ref(\"k${i + 2 - i % 2}\").id",
    "ref(i == 5 ? \"a\" : \"u${i}\")",
    "ref(\"u${i / 2 + 1}\").id",
];

const IDS: &[&str] = &["", "", " k1", " k${i}", " k${i % 2}", " \"q ${i}\"", " ${i == 6 ? \"a b\" : \"k2\"}", " f"];

const TYPED: &[&str] = &[
    "typed { n = i }",
    "typed { n = i + 4, ratio = i }",
    "typed t${i} { n = 1, note = i % 2 == 0 ? null : \"n\" }",
    "typed { n = 2, e = twice, part { size = i } }",
    "typed { n = i == 6 ? \"s\" : 1 }",
    "typed { n = 1, part = { size = i } }",
    "typed { ...{ n = i, ratio = 2 } }",
    "named n${i} { a = name }",
    "named n1 { a = i }",
    "part = { size = i == 5 ? 0.5 : i }",
    "tagged { sort = i % 2 == 0 ? \"one\" : \"two\" }",
    "tagged { sort = i == 6 ? \"three\" : \"one\" }",
    "inline k${i} 7 {}",
    "typed { n = i, e = level }",
];

const MACROS: &[&str] = &[
    "",
    "",
    "",
    "",
    "@fill(i)\n",
    "@tune(i)\n",
    "@drop()\n",
    "@pick()\n",
    "@hidden\n",
    "@list\n",
    "@extends(base)\n",
    "@extends(far)\n",
];

const LIBRARY: &str = r#"import "m.wcl" as m
let f = x => [x]
@open
schema "typed" {
  n: int @validate(max = 10)
  ratio: float @default(1)
  note: string @optional
  twice: int @default(self.n * 2)
  part: ref("part") @optional
  level: int @default(3)
}
schema "part" { size: int, unit: string @default("MB") }
@list(id = "name")
@open
schema "named" { name: string @default("") }
@tagged("sort")
schema "tagged" {
  sort: string
  variant "one" { x: int @default(1) }
  variant "two" { y: int @default(2) }
}
schema "inline" { key: string @inline(0), n: int @inline(1) }
macro @fill(n) { inject { c = n, filled { n = n } } }
macro @tune(n) { when n % 2 == 0 { set { a = [n] } } }
macro @drop() { remove [b, x] }
macro @pick() { remove [y#k3] inject { x k5 { c = 1 } } }
other base { a = 1, b = [a], x { c = a } }
@hidden
other far { a = 2, x k2 { c = a } }
"#;

/// `§` is the items that make one block for the number `i`.
const PLACES: &[&str] = &[
    "for i in range(0, 8) {\n§}",
    "for i in range(0, 8) {\nlet b = [i]\nif i % 3 == 0 { let a = 7 }\n§}",
    "for i, b in range(0, 8) {\n§}",
    "for n in range(0, 3) { group g${n} {\nif n == 1 { c = n }\nfor i in range(n, 7) {\n§} } }",
    "macro each(i, d = 1) {\n§}\none { each(1) each(2) }\ntwo { each(5, 0) each(6) }\nfor n in range(0, 7) { each(n) }",
    "for a in [0, 1] { group g${a} { for i in range(0, 7) {\nif i > 4 { let a = 9 }\n§} } }",
];

const READERS: &[&str] = &[
    "",
    "",
    "",
    "out = query(..use | .a)",
    "out = query(..x | .c)",
    "out = query(..use).map(u => [u.id, has(u, \"b\")])",
    "out = query(..use)",
    "out = query(..use).map(keys)",
    "out = ref(k3)",
    "for u in query(..use) { copy { id = u.id } }",
    "for n in range(0, 4) { reader r${n} { v = query(..use)[n].a } }",
    "let level = 4\nout = level",
    "let all = range(0, 9)\nlet some = all.map(x => [x, a])\nout = len(some) + sum(all)",
    "let all = range(0, 3).map(n => query(..use | .a))\nout = all.count(x => len(x) > 1)",
];

pub struct Writer {
    state: u64,
    values: &'static [&'static str],
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        Self { state: seed.wrapping_mul(0x9E37_79B9_7F4A_7C15), values: VALUES }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    pub fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    /// With names up to the one at `last`.
    fn filled(&mut self, text: &str, last: usize) -> String {
        let mut parts = text.split('§');
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |done, part| done + self.one_of(&NAMES[..=last]) + part)
    }

    fn value(&mut self, last: usize) -> String {
        let values = if self.below(40) == 0 { RARE_VALUES } else { self.values };
        let value = self.one_of(values);
        self.filled(value, last)
    }

    /// `free` has the names and kinds that the block has yet to use.
    fn items(&mut self, free: &mut Vec<&'static str>, depth: usize) -> String {
        (0..1 + self.below(4 - depth)).map(|_| self.item(free, depth) + "\n").collect()
    }

    fn block(&mut self, head: &str, depth: usize) -> String {
        let decorator = self.one_of(MACROS);
        format!("{decorator}{head} {{\n{}}}", self.items(&mut vec!["a", "b", "c", "d", "x", "y", "z", "m"], depth))
    }

    fn item(&mut self, free: &mut Vec<&'static str>, depth: usize) -> String {
        if depth < 2 && self.below(6) == 0 {
            let (condition, mut others) = (self.one_of(CONDITIONS), free.clone());
            let (condition, first) = (self.filled(condition, 0), self.items(free, depth + 1));
            let second = self.items(&mut others, depth + 1);
            free.retain(|name| others.contains(name));
            return format!("if {condition} {{\n{first}}} else {{\n{second}}}");
        } else if free.is_empty() {
            return String::new();
        }
        let name = free.swap_remove(self.below(free.len()));
        match (NAMES.iter().position(|&known| known == name), self.below(16)) {
            (Some(last), 0 | 1) => format!("let {name} = {}", self.value(last)),
            (Some(last), 2) => format!("@hidden\n{name} = {}", self.value(last)),
            (Some(last), 3) => format!("...(i > 5 ? {{}} : {{ {name} = {} }})", self.value(last)),
            (Some(last), 4) => format!("\"{name}${{i / 5}}\" = {}", self.value(last)),
            (Some(last), 5) => format!("give_{name}({})", self.value(last.saturating_sub(1))),
            (Some(_), 6) => format!("{name} = i @validate(max = {})", 5 + self.below(9)),
            (Some(last), _) => format!("{name} = {}", self.value(last)),
            (None, 0..4) if name == "m" => {
                format!("m {{ i = i, {} }}", self.one_of(&["", "p = b", "a = a", "x { c = i }"]))
            }
            (None, 4) if name == "m" => {
                format!("let f = x => [x, i]\nvalidation \"v\" {{ check = i != {} }}", self.below(20))
            }
            (None, 5) if name == "m" => "let all = range(0, i).map(x => [x, a])\ntotal = len(all)".to_owned(),
            (None, _) if name == "m" => String::new(),
            (None, _) if name == "z" => self.one_of(TYPED).to_owned(),
            (None, _) if depth >= 2 => format!("{name} {{}}"),
            (None, 0..4) => {
                let (list, id) =
                    (self.one_of(&["[1, 2]", "range(0, i % 3)", "[i, 5]"]), self.one_of(&["", " k${c}", " k${c % 5}"]));
                format!("for c in {list} {{\n{}\n}}", self.block(&format!("{name}{id}"), depth + 1))
            }
            (None, _) => {
                let id = self.one_of(IDS);
                self.block(&format!("{name}{id}"), depth + 1)
            }
        }
    }
}

/// The text of a module `m.wcl`, the items that an entry file starts with, and those that make one block for `i`.
fn parts(writer: &mut Writer) -> (String, String, String) {
    let givers: String = NAMES.iter().map(|name| format!("macro give_{name}(v) {{ {name} = [v, a] }}\n")).collect();
    let outer = writer.one_of(&["let a = 0, let b = 1, let c = 2, let d = 3", "a = 0, b = 1, let c = 2, d = 3"]);
    let blocks = match writer.below(8) {
        0 | 1 => {
            let own = writer.block("use u${i}", 0);
            let (first, second) = (writer.block("use u${i}", 1), writer.block("use u${i}", 2));
            format!("{own}\nif i % 3 > 0 {{\n@override\n{first}\n}}\nif i > 4 {{\n@override\n{second}\n}}\n")
        }
        2 => format!(
            "{}\npartial use u${{i}} {{ e = a, x{} {{ e = c }} }}\n",
            writer.block("partial use u${i}", 0),
            writer.one_of(IDS)
        ),
        3 => format!("m u${{i}} {{ i = i, {} }}\n", writer.one_of(&["", "p = b", "p = [p]", "a = [a]", "x { c = i }"])),
        _ => writer.block("use u${i}", 0) + "\n",
    };
    let inner = writer
        .block("y", 1)
        .replace("m.shared", "shared")
        .replace("m {", "w {")
        .replace("@extends(base)", "")
        .replace("@extends(far)", "");
    let module = format!(
        "{}{givers}let i: int\nlet p: any = i\nexport let shared = [1]\na = [i, p], b = 1, let c = a, d = c\nx {{ c = b }}\n{inner}\n",
        LIBRARY.split_once('\n').unwrap().1
    );
    (module, format!("{LIBRARY}{givers}{outer}\n"), blocks)
}

/// An entry file, and the files that it may import.
pub type Files = (String, Vec<(String, String)>);

/// Its blocks are made by a loop or a macro.
pub fn document(seed: u64) -> Files {
    let mut writer = Writer::new(seed);
    let (module, start, blocks) = parts(&mut writer);
    let (place, reader) = (writer.one_of(PLACES).replace('§', &blocks), writer.one_of(READERS));
    (format!("{start}{place}\n{reader}\n"), vec![("m.wcl".to_owned(), module)])
}

/// What may stand before a block that is written out, and gives its names another meaning.
const NEIGHBOURS: &[&str] =
    &["", "", "", "", "", "", "let a = 7", "let b = [8]", "let f = x => x", "let k1 = 1", "let x = 2", "let twice = 3"];

/// Changes that one block may have, which are to give it another value or another form.
const CHANGES: &[(&str, &str)] = &[
    ("\"t\"", "\"u\""),
    ("\"v$", "\"w$"),
    ("[1, 2]", "[3]"),
    ("far", "u2"),
    ("far", "u6"),
    ("base.b", "u3.b"),
    ("ref(base)", "ref(k1)"),
    ("split(\"t\"", "split(\",\""),
    ("= 1", "= 1.5"),
    ("= 1", "= null"),
    ("= a", "= b"),
    ("* 2", "+ 2"),
    ("x + 1", "x + 2"),
    ("k = ", "j = "),
    (" k1", " k2"),
    ("@fill", "@tune"),
    ("@hidden", ""),
    ("max = ", "min = "),
    ("true", "false"),
];

/// Its blocks are each written out, in the entry file or in files of their own.
pub fn written_document(seed: u64) -> Files {
    let mut writer = Writer::new(seed);
    writer.values = if seed.is_multiple_of(8) { VALUES } else { WRITTEN_VALUES };
    let (module, mut entry, blocks) = parts(&mut writer);
    let has_module = blocks.contains("m {") || blocks.contains("m u") || blocks.contains("m.shared");
    let alias = if has_module { LIBRARY.lines().next().unwrap() } else { "" };
    entry = entry.replacen(LIBRARY.lines().next().unwrap(), alias, 1);
    let (spelling, place) = (writer.one_of(&["#", "#", "n#", "n#", "own"]), writer.below(4));
    let mut files = vec![("m.wcl".to_owned(), module)];
    for number in 0..8 {
        let spelling = if place < 2 && spelling == "own" { "#" } else { spelling };
        let spelt = spelling.replace('#', &number.to_string());
        let with_ids = ["u", "k", "q ", "t", "n"]
            .into_iter()
            .fold(blocks.clone(), |text, start| text.replace(&format!("{start}${{i}}"), &format!("{start}{number}")));
        let mut text = with_word(&with_ids, &spelt).replace("{ § =", "{ i =");
        if writer.below(5) == 0 {
            let (old, new) = CHANGES[writer.below(CHANGES.len())];
            text = text.replacen(old, new, 1);
        }
        let binding = if spelling == "#" { String::new() } else { format!("let {spelt} = {number}\n") };
        let neighbour = writer.one_of(NEIGHBOURS);
        match place {
            0 => entry += &format!("{binding}{text}"),
            1 => entry += &format!("{binding}group g{number} {{\n{neighbour}\n{text}}}\n"),
            _ => {
                entry += &format!("import \"f{number}.wcl\"\n");
                files.push((format!("f{number}.wcl"), format!("{alias}\n{binding}{neighbour}\n{text}")));
            }
        }
    }
    (entry + writer.one_of(READERS), files)
}

/// `text` with another word for each `i` that it reads. An `i` that it sets becomes `§`.
pub fn with_word(text: &str, word: &str) -> String {
    let text = text.replace("{ i = ", "{ § = ");
    let pieces = text.split_inclusive(|found: char| !found.is_alphanumeric() && found != '_');
    let is_it = |piece: &str| piece.trim_end_matches(|found: char| !found.is_alphanumeric()) == "i";
    pieces.map(|piece| if is_it(piece) { piece.replacen('i', word, 1) } else { piece.to_owned() }).collect()
}
