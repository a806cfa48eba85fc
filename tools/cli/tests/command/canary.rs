//! Documents that hold a canary as their secret. Each gets it in another way, and all put it to the same uses.

use crate::support::Sandbox;

pub const CANARY: &str = "hunter2x";
/// What the canary is on the other side of a diff.
pub const OTHER_CANARY: &str = "swordfish7";

/// The starts of both canaries, also in Base64, in lower case.
const TRACES: [&str; 4] = ["hunter", "swordfis", "ahvudgvy", "c3dvcmrm"];

/// One way to get the secret `s`. `CANARY` in a text stands for it.
pub struct Source {
    pub name: &'static str,
    text: &'static str,
    /// The file `data.yaml`, `base.wcl` or `vars.yaml`, of which the last holds the variables.
    file: Option<(&'static str, &'static str)>,
}

const fn source(name: &'static str, text: &'static str, file: Option<(&'static str, &'static str)>) -> Source {
    Source { name, text, file }
}

pub const SOURCES: [Source; 17] = [
    source("literal", "let s = \"CANARY\" @sensitive", None),
    source("variable", "let s: string @sensitive", Some(("vars.yaml", "s: CANARY"))),
    source("data file", "let s = import_data(\"data.yaml\").s @sensitive", Some(("data.yaml", "s: CANARY"))),
    source("written key", "m = { CANARY = 7001 } @sensitive\nlet s = keys(m)[0]", None),
    source(
        "key in a variable",
        "let m: map @sensitive\nheld { ...m }\nlet s = keys(m)[0]",
        Some(("vars.yaml", "m: { CANARY: 7001 }")),
    ),
    source(
        "key in a data file",
        "m = import_data(\"data.yaml\") @sensitive\nlet s = keys(m)[0]",
        Some(("data.yaml", "CANARY: 7001")),
    ),
    source(
        "key under a typed field",
        "schema \"login\" { tokens: map @sensitive }\nlet m: ref(\"login\")\nlet s = keys(m.tokens)[0]",
        Some(("vars.yaml", "m: { tokens: { CANARY: 7001 } }")),
    ),
    source("decoded key", "let raw = \"{\\\"CANARY\\\": 1}\" @sensitive\nlet s = keys(json_decode(raw))[0]", None),
    source("computed key", "let raw = upper(\"CANARY\") @sensitive\nlet s = keys({ [lower(raw)] = 1 })[0]", None),
    source(
        "key of an index",
        "let raw = upper(\"CANARY\") @sensitive\nlet s = entries(index_by([1], n => lower(raw)))[0].key",
        None,
    ),
    source(
        "ID",
        "schema \"login\" { token: string @inline(0) @sensitive }\nlogin \"CANARY\" {}\nlet s = query(login | .token)[0]",
        None,
    ),
    source("hidden block", "@hidden\nvault { db = \"CANARY\" }\nlet s = \"${vault.db}_\" @sensitive", None),
    source(
        "override",
        "import \"base.wcl\"\n@override\ndb { password = \"CANARY\" }\nlet s = db.password",
        Some(("base.wcl", "db { password = \"CANARY-old\" @sensitive }")),
    ),
    source(
        "imported schema",
        "import \"base.wcl\"\ndb { password = \"CANARY\" }\nlet s = db.password",
        Some(("base.wcl", "schema \"db\" { password: string @sensitive }")),
    ),
    source("table", "table logins { token: string @sensitive\n  | \"CANARY\" |\n}\nlet s = logins[0].token", None),
    source(
        "macro argument",
        "macro login(p) { token = p @sensitive }\ndb { login(\"CANARY\") }\nlet s = db.token",
        None,
    ),
    source(
        "default",
        "schema \"db\" { password: string @sensitive @default(\"CANARY\") }\ndb {}\nlet s = db.password",
        None,
    ),
];

/// `PORT` is a public value that differs in a diff.
const USES: &str = r#"
/// The app's name.
let app = "shop"
let loud = upper(s)
port = PORT
url = "db://${base64_encode(s)}"
keyed = { [loud] = null, other = 1 }
files = { "${app}.yaml" = { size = port, key = s } }
user ${loud} { role = port }
ids = map(keys(user), id => lower(id) + "1")
shouted = map(query(user), found => "${found.id}2")
named { "${loud}3" = port }
spread { ...{ "${loud}4" = port } }
names = map(keys(named), name => lower(name) + "5")
@list(id = "name") item ${loud}6 {}
schema "hook" {
  key: string @validate(one_of = [loud], pattern = "^${loud}") @doc("Is ${loud}") @deprecated(loud) @optional
  more: any @default({ [loud] = 1 })
  level: int @validate(min = 1)
}
hook { level = 3 }
"#;

/// Text to add to a document, and the code that it gets.
pub const FAULTS: [(&str, &str); 12] = [
    ("E072", "schema \"closed\" {}\nclosed { ...{ [loud] = 1 } }"),
    ("E072", "schema \"shut\" {}\nshut { \"${lower(loud)}\" = 1 }"),
    ("E071", "let typed: map(string, int) = { [loud] = \"text\" }\ntyped_copy = typed"),
    ("E070", "schema \"needy\" { n: int }\nneedy ${loud}7 {}"),
    ("E050", "number = to_int(loud)"),
    ("E073", "choice = \"a\" @validate(one_of = [loud])"),
    ("E080", "validation \"v\" { check = false, message = loud }"),
    ("E053", "linked = ref(\"${loud}8\")"),
    ("E030", "twin ${loud}9 {}\ntwin ${loud}9 {}"),
    ("E031", "twice { \"${loud}\" = 1, \"${loud}\" = 2 }"),
    ("E040", "for each in [loud] { looped { n = ghost } }"),
    ("E041", "cyclic ${loud}0 { a = b, b = a }"),
];

impl Source {
    pub fn document(&self, canary: &str, port: u16) -> String {
        format!("{}{}", self.text.replace("CANARY", canary), USES.replace("PORT", &port.to_string()))
    }

    /// Writes `main.wcl`, `faulty.wcl`, `broken.wcl` and what they read. `vars.yaml` is always there.
    pub fn write(&self, sandbox: &Sandbox, canary: &str, port: u16) {
        let document = self.document(canary, port);
        sandbox.write("vars.yaml", "{}");
        self.file.into_iter().for_each(|(name, text)| sandbox.write(name, text.replace("CANARY", canary)));
        sandbox.write("faulty.wcl", format!("{document}{}\n", FAULTS.map(|(_, text)| text).join("\n")));
        sandbox.write("broken.wcl", document.replacen('\n', " )\n", self.text.lines().count()));
        sandbox.write("main.wcl", document);
    }
}

pub fn has_canary(text: &str) -> bool {
    let text = text.to_lowercase();
    TRACES.iter().any(|trace| text.contains(trace))
}
