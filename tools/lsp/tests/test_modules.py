"""Modules, instances, extensions, typed maps and lambdas' parameters."""

import pytest
from editor import CURSOR, Editor
from lsprotocol import types
from pygls.exceptions import JsonRpcException

NET = """\
import "dns.wcl" as dns
export dns
/// The plain port.
export let port = 80
export let scale = (n: int, by: int = 2) => n * by
let hidden = 1
region = "eu"
/// Opens a port.
macro listener(at: int, tls = false) { listen { on = at + hidden, secure = tls } }
macro _helper() { a = 1 }
macro @harden(level = 1) { set { safe = level } }
decorator_schema "owner" { team: string }
/// A store.
schema "database" { size: int @default(1), pool: { most: int @default(5) } }
schema "_inner" {}
symbol_set methods { :get }
"""
CHART = """\
/// How many run.
let replicas: int = 1
let image: {
  /// The version.
  tag: string @default("1")
  pull: { always: bool @default(false) }
}
let ports: list({ number: int }) = []
let hosts: map(string, { up: bool }) = {}
let private = 2
export let url = "svc:${private}"
tier = "free"
manifest web { copies = replicas, uses = image.tag, more = [ports, hosts], containers main { cpu = 1 } }
"""
K8S = """\
schema "Meta" { name: string, labels: map(string, string) @optional }
schema "Object" { metadata: ref("Meta") @optional }
@extends("Object")
schema "Deployment" { spec: { replicas: int @optional, template: ref("Pod") @optional } }
schema "Pod" { containers: list(ref("Container")) @optional, volumes: map(string, { path: string }) @optional }
schema "Container" {
  /// What it runs.
  image: string
  env: list(union({ value: string }, { secret: string })) @optional
}
"""
LIBRARY = {"net.wcl": NET, "dns.wcl": 'export let zone = "z"\nmacro entry() {}\n', "chart.wcl": CHART, "k8s.wcl": K8S}
IMPORTS = 'import "net.wcl" as net\nimport "chart.wcl" as chart\nimport "k8s.wcl" as k8s\n'
DEPLOYMENT = '@schema("k8s.Deployment")\nd '
INPUTS = ["replicas", "image", "ports", "hosts"]


def use(editor: Editor, text: str) -> None:
    editor.save(LIBRARY)
    editor.open(IMPORTS + text)


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("x = net.‸", ["dns", "port", "scale"]),
        ("x = [1, net.po‸\ny = 2", ["dns", "port", "scale"]),
        ("if false { x = net.dns.‸ }", ["zone"]),
        ("x = k8s.‸", []),
        ("net.‸", ["listener", "dns"]),
        ("web {\n  net.li‸\n  a = 1\n}", ["listener", "dns"]),
        ("web { net.dns.‸", ["entry"]),
        ("gone.‸", []),
        ("@net.‸\nweb {}", ["harden", "owner", "dns"]),
        ("@net.‸", ["harden", "owner", "dns"]),
        ('let x: ref("net.‸', ["database", "dns"]),
        ('let x: list(ref("net.da‸")) = []', ["database", "dns"]),
        ('schema "own" {}\n@schema("‸")\na {}', ["own", "net", "chart", "k8s"]),
        ('@schema("net.‸', ["database", "dns"]),
        ('@extends("net.‸")\nschema "mine" {}', ["database", "dns"]),
        ('schema "r" { m: symbol @symbol_set("net.‸") }', ["methods", "dns"]),
        ("table t : net.‸", ["database", "dns"]),
        ('x = "net.‸"', []),
        ('x = "net"‸', []),
        ('@schema("net.database"‸', []),
        ("app base {}\n@extends(‸", ["base", "net", "chart", "k8s"]),
        ("chart a {}\nx = chart.‸", ["a", "url"]),
        ("chart a {}\nx = a.image.‸", ["tag", "pull"]),
        ("chart a { manifest ‸ }", ["web"]),
        ("manifest own {}\nif false { chart a { manifest ‸ } }", ["web"]),
        ("chart a { remove [‸] }", ["tier", "manifest"]),
        ("chart a { image = { ‸ } }", ["tag", "pull"]),
        ('chart a { image = { tag = "2", ‸', ["pull"]),
        ("chart a { ports = [{ ‸ }] }", ["number"]),
        ("chart a { hosts = { x = { ‸ } } }", ["up"]),
        ("let v: { a: { b: int } }\nx = v.‸", ["a"]),
        ("let v: { a: { b: int } }\nlet w = v.a\nx = w.‸", ["b"]),
        ("let v: list({ a: int })\nx = v[0].‸", ["a"]),
        ("let v: map(string, { a: int })\nx = v.any.‸", ["a"]),
        ("let v: list({ a: int })\nfor it in v.filter(x => true) { b { c = it.‸ } }", ["a"]),
        ("let v: list({ a: int })\nx = v.map(it => it.‸)", ["a"]),
        ("let v: list({ a: int })\nx = [for it in v { it.‸ }]", ["a"]),
        ("let v: { a: int @optional } = {}\nx = [v][0].‸", ["a"]),
        ('let f = (db: ref("net.database")) => db.pool.‸', ["most"]),
        ('let f = (db: ref("net.database")) => 1\nx = f({ ‸ })', ["size", "pool"]),
        ('macro m(n, db: ref("net.database")) {}\nm(1, db = { pool = { ‸ } })', ["most"]),
        ("let v: { a: int, b: int @default(self.‸) }", ["a", "b"]),
        ('let v: ref("net.database") = merge({}, { ‸ })', ["size", "pool"]),
        ("let shared = { ‸ }\nchart a { ports = [shared] }", ["number"]),
        ("chart a { ports = [80].map(n => { ‸, other = n }) }", ["number"]),
        (DEPLOYMENT + "{ metadata = { ‸ } }", ["name", "labels"]),
        (DEPLOYMENT + "{\n  spec = {\n    template = {\n      ‸\n    }\n  }\n}", ["containers", "volumes"]),
        (DEPLOYMENT + "{ spec { template = { containers = [for n in [1] { { ‸ } }] } } }", ["image", "env"]),
        (DEPLOYMENT + "{ spec { template { containers { env = [{ ‸ }] } } } }", ["value", "secret"]),
    ],
)
async def test_just_this_is_offered(editor: Editor, text: str, offered: list[str]) -> None:
    use(editor, text)
    assert await editor.completions() == offered


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("chart a { ‸ }", [*INPUTS, "tier", "manifest"]),
        ("chart a {\n  replicas = 2\n  im‸", INPUTS[1:]),
        ("if false { chart a { ‸ } }", INPUTS),
        ("chart a {}\n@override\nchart a { ‸ }", INPUTS),
        ("chart a {}\n@extends(a)\nchart b { ‸ }", INPUTS),
        ("chart a {}\n@override\nquery(chart) { ‸ }", INPUTS),
        ("chart a { image { ‸ } }", ["tag", "pull"]),
        ("chart a { image { pull { ‸", ["always"]),
        ("chart a { ports { ‸ } }", ["number"]),
        ("chart a { hosts x { ‸ } }", ["up"]),
        ("chart a { hosts { x { ‸ } } }", ["up"]),
        ("chart a { manifest web { ‸ } }", ["copies", "uses", "more", "containers"]),
        ("if false { chart a { manifest web { containers main { ‸ } } } }", ["cpu"]),
        ("chart a {}\n@override\nquery(..containers) { ‸ }", ["cpu"]),
        ("chart a {}\nx = a.‸", [*INPUTS, "url", "tier", "manifest"]),
        ("app base { n = 1 }\nif false {\n@extends(base)\napp web { ‸ } }", ["n"]),
        (DEPLOYMENT + "{ ‸ }", ["metadata", "spec"]),
        (DEPLOYMENT + "{ spec { template { containers { ‸ } } } }", ["image", "env"]),
        ("if false {\n" + DEPLOYMENT + "{ spec { template { volumes v { ‸ } } } } }", ["path"]),
        ('schema "spec" { other: int }\n' + DEPLOYMENT + "{ spec { ‸ } }", ["replicas", "template", "net"]),
        ("macro m() { ‸ }\n" + DEPLOYMENT + "{ spec { m() } }", ["replicas", "template"]),
        ("a { b { c {\n" + DEPLOYMENT + "{ spec { template { containers {\n  im‸", ["image", "env"]),
        ("x = net.scale(1, ‸)", ["n", "by"]),
        ("net.listener(‸", ["at", "tls"]),
        ("let v: { a: ‸", ["string"]),
        ("let v: list({ a: { b: list(‸", ["string"]),
        ("let f = (a: ‸", ["string"]),
    ],
)
async def test_this_is_offered_first(editor: Editor, text: str, first: list[str]) -> None:
    use(editor, text)
    assert (await editor.completions())[: len(first)] == first


@pytest.mark.parametrize(
    "text", ["‸", "x = ‸", "@‸\na {}", "chart a { replicas = ‸ }", "chart a { manifest web { x = ‸ } }"]
)
async def test_a_modules_own_names_are_not_offered_outside(editor: Editor, text: str) -> None:
    use(editor, text)
    offered = set(await editor.completions())
    assert "net" in offered
    assert not offered & {"port", "region", "listener", "harden", "database", "dns", "private", "tier", "url"}


async def test_an_importers_names_are_not_offered_inside(editor: Editor) -> None:
    importer = 'import "lib.wcl" as lib\nlet mine = 1\nlib a { box b { added = mine } }\ntop = 1\n'
    editor.save({"main.wcl": importer})
    editor.open("let own = 1\nbox b { x = ‸ }", "lib.wcl")
    assert set(await editor.completions()) & {"own", "mine", "added", "top", "lib"} == {"own"}


@pytest.mark.parametrize(
    ("text", "file", "line", "word"),
    [
        ("x = ‸net.port", "main.wcl", 1, "net"),
        ("chart a {}\nx = ‸chart.url", "main.wcl", 2, "chart"),
        ("‸chart a {}", "main.wcl", 2, "chart"),
        ('import "dns.wcl" as ‸dns', "dns.wcl", 1, ""),
        ('import "d‸ns.wcl" as dns', "dns.wcl", 1, ""),
        ("let port = 1\nx = net.‸port", "net.wcl", 4, "port"),
        ("let scale = n => n\nx = net.‸scale(1)", "net.wcl", 5, "scale"),
        ("x = net.scale(1, ‸by = 3)", "net.wcl", 5, "by"),
        ("x = net.‸dns.zone", "net.wcl", 1, "dns"),
        ("x = net.dns.‸zone", "dns.wcl", 1, "zone"),
        ("macro listener() {}\nnet.‸listener(1)", "net.wcl", 9, "listener"),
        ("net.listener(‸at = 1)", "net.wcl", 9, "at"),
        ("@net.‸harden\na {}", "net.wcl", 11, "harden"),
        ('@net.owner(‸team = "a")\na {}', "net.wcl", 12, "team"),
        ('schema "database" {}\nlet x: ref("net.‸database") = {}', "net.wcl", 14, "database"),
        ('@schema("‸net.database")\na {}', "main.wcl", 1, "net"),
        ('@extends("k8s.‸Pod")\nschema "mine" {}', "k8s.wcl", 5, "Pod"),
        ("app base {}\n@extends(‸base)\napp web {}", "main.wcl", 4, "base"),
        ("app base { n = 1 }\n@extends(base)\napp web { ‸n = 2 }", "main.wcl", 4, "n"),
        ("chart a { ‸replicas = 2 }", "chart.wcl", 2, "replicas"),
        ("chart a {}\n@override\nchart a { ‸replicas = 2 }", "chart.wcl", 2, "replicas"),
        ("chart a { replicas = ‸replicas + 1 }", "chart.wcl", 2, "replicas"),
        ("let replicas = 1\nchart a { replicas = ‸replicas }", "main.wcl", 4, "replicas"),
        ('chart a { ‸image { tag = "2" } }', "chart.wcl", 3, "image"),
        ('chart a { image { ‸tag = "2" } }', "chart.wcl", 5, "tag"),
        ('chart a { image = { ‸tag = "2" } }', "chart.wcl", 5, "tag"),
        ('chart a { ‸tier = "gold" }', "chart.wcl", 12, "tier"),
        ("chart a { manifest ‸web {} }", "chart.wcl", 13, "web"),
        ('schema "manifest" {}\nchart a { ‸manifest web {} }', "chart.wcl", 13, "manifest"),
        ("chart a { manifest web { ‸copies = 2 } }", "chart.wcl", 13, "copies"),
        ("chart a {}\nx = a.‸url", "chart.wcl", 11, "url"),
        ("chart a {}\nif false { x = chart.a.manifest.web.‸copies }", "chart.wcl", 13, "copies"),
        ("chart a {}\n@override\nquery(..containers) { ‸cpu = 2 }", "chart.wcl", 13, "cpu"),
        (DEPLOYMENT + '{ ‸metadata { name = "a" } }', "k8s.wcl", 2, "metadata"),
        (DEPLOYMENT + '{ spec { template = { containers = [{ ‸image = "a" }] } } }', "k8s.wcl", 8, "image"),
        ("let f = n => n == 0 ? 0 : ‸f(n - 1)\nx = f(1)", "main.wcl", 4, "f"),
    ],
)
async def test_definition(editor: Editor, text: str, file: str, line: int, word: str) -> None:
    use(editor, text)
    assert await editor.definitions() == [(file, line, word)]


@pytest.mark.parametrize("text", ["x = ‸port", "x = net.‸hidden", "x = net.‸region", "net.‸_helper()", "‸listener(1)"])
async def test_what_a_module_keeps_has_no_definition(editor: Editor, text: str) -> None:
    use(editor, text)
    assert await editor.definitions() == []


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("x = ‸net.port", 'import "net.wcl" as net'),
        ("‸chart a {}", 'import "chart.wcl" as chart'),
        ("x = net.‸port", "let port: int = 80\n\nThe plain port."),
        ("x = net.‸scale(1)", "let scale(n: int, by: int = 2)"),
        ("net.‸listener(1)", "macro listener(at: int, tls?)\n\nOpens a port."),
        ('@schema("net.‸database")\na {}', "schema database\n\nA store."),
        ("chart a { ‸replicas = 1 + 2 }", "replicas: int = 3\n\nHow many run."),
        ("chart a { ‸image {} }", "let image: { tag: string, pull: { … } }"),
        ('chart a { image = { ‸tag = "2" } }', "tag: string\n\nThe version."),
        ("chart a {}\nx = a.image.‸tag", 'tag: string = "1"\n\nThe version.'),
    ],
)
async def test_hover(editor: Editor, text: str, shown: str) -> None:
    use(editor, text)
    assert (await editor.hover() or "").startswith(shown)


async def test_no_secret_is_shown(editor: Editor) -> None:
    module = """\
let password: string @sensitive
let keys: { token: string @sensitive @default("hunter2-a"), size: int @default(1) }
@sensitive
export let sign = (key = "hunter2-b") => key
@sensitive
let own = "hunter2-c"
export let derived = upper(own)
out = [password, keys]
"""
    main = """\
import "lib.wcl" as lib
import "lib2.wcl" as named
lib a { password = "hunter2-${"d"}", keys { token = "hunter2-${"e"}" } }
x = [a.password, a.keys, a.keys.token, lib.sign, named.derived]
"""
    editor.save({"lib.wcl": module, "lib2.wcl": module, "main.wcl": main})
    shown = ""
    for name, text in [("main.wcl", main), ("lib.wcl", module), ("lib2.wcl", module)]:
        for at in range(1, len(text), 3):
            editor.open(text[:at] + CURSOR + text[at:], name)
            shown += await editor.hover() or ""
        shown += "".join(part.partition("»")[0] for part in (await editor.hinted(name)).split("«")[1:])
    assert "<sensitive>" in shown
    assert "hunter2" not in shown.lower()


@pytest.mark.parametrize(
    ("text", "label", "active"),
    [
        ("x = net.scale(1, ‸", "let scale(n: int, by: int = 2)", 1),
        ("let f = net.scale\nx = f(by = ‸", "let f(n: int, by: int = 2)", 1),
        ("let f = (a, b: { c: int } = {}) => a\nx = 1.f(‸", "let f(a, b: { c: int } = {})", 1),
        ("a { net.listener(‸", "macro listener(at: int, tls?)", 0),
        ("@net.harden(‸", "@harden(level?)", 0),
    ],
)
async def test_signature(editor: Editor, text: str, label: str, active: int) -> None:
    use(editor, text)
    found = await editor.client.text_document_signature_help_async(types.SignatureHelpParams(**editor.at))
    assert found and (found.signatures[0].label, found.active_parameter) == (label, active)


LIB = 'import "lib.wcl" as lib\n'
# Each `§` is the name `old`, and is one thing; any `old` that is written out is another. The texts are those of
# main.wcl, lib.wcl and other.wcl.
SAME_THING = {
    "alias": [
        (
            'import "lib.wcl" as §\nx = [§.old, "old.s", has_schema("§.s")]\n§.m()\n@§.d\n@schema("§.s")\na { old = 1 }\n'
            'let _v: list(ref("§.s")) = []\ntable t : §.s = []\ny = [{ old = 1 }].map(old => old.old)'
        ),
        'export let old = 1\nmacro m() {}\nmacro @d {}\n@open\nschema "s" {}',
    ],
    "alias of hidden instances": ['import "lib.wcl" as §\n@hidden\n§ a {}\nx = [§.a.n, query(§ | .n)]', "n = 1"],
    "alias passed on": [
        LIB + "x = lib.§.n\nlib.§.m()",
        'import "other.wcl" as §\nexport §\ny = §.n',
        "export let n = 1\nmacro m() { old = 1 }",
    ],
    "export": [
        LIB
        + 'import "other.wcl" as other\nlet old = 2\nlib a {}\nx = [lib.§, a.§, old, other.old]\nif false { y = a.§ }',
        "export let § = 1\nn = §",
        "export let old = 3",
    ],
    "exported function": [LIB + "let old = n => n\nx = [lib.§(1), old(1), [1].map(lib.§)]", "export let § = n => n"],
    "private let": [LIB + "let old = 2\nlib a { b c { y = old } }", "let § = 1\nb c { x = § }"],
    "importer's let": [LIB + "let § = 2\nlib a { old = § }\nlib d { old = 1 }\nz = §", "let old: int\nb c { x = old }"],
    "added attribute": [LIB + "lib a { b c { § = 2, y = § } }", "let old = 1\nb c { x = old }"],
    "macro": [LIB + "macro old() {}\nold()\nlib.§()", "macro §() { a = 1 }\nb { §() }"],
    "macro's parameter": [LIB + "macro m(old) {}\nm(old = 1)\nlib.m(§ = 1)", "macro m(§) { a = § }"],
    "decorator": [LIB + "macro @old {}\n@old\n@lib.§\na {}", "macro @§ { set { n = 1 } }"],
    "symbol set": [LIB + 'symbol_set old { :b }\nschema "s" { m: symbol @symbol_set("lib.§") }', "symbol_set § { :a }"],
    "schema": [
        LIB + 'schema "old" {}\nold {}\n@schema("lib.§")\na {}\n@extends("lib.§")\nschema "b" { c: ref("lib.§") }',
        'schema "§" {}\nlet _v: ref("§") = {}',
    ],
    "importer's schema": [
        LIB + 'schema "§" { n: int }\nk { § { n = 1 } }\nlib.m()\n@override\nold a { p = 1 }\nlib i { old b {} }',
        "macro m() { old a {} }\nold b {}",
    ],
    "module's kind": [LIB + "lib a { § b { n = 2 } }\nx = query(..§ | .n)\n@override\nquery(..§) { m = 1 }", "§ b {}"],
    "module's ID": [LIB + "k old {}\nlib a { k § { n = 2 } }\nif false { lib b { k § {} } }\nx = a.k.§.n", "k § {}"],
    "module's attribute": [LIB + "old = 1\nlib a { § = § + 1 }\nif false { lib b { § = 3 } }\nx = a.§", "§ = 1"],
    "input": [
        LIB + "lib a { § = 2 }\n@override\nlib a { § = § + 1 }\n@extends(a)\nlib b { § = 4 }\n"
        "if false { lib c { § = 5 } }\n@override\nquery(lib) { § = § * 2 }\nx = a.§\nold = 1",
        "let §: int = 1\nn = §",
    ],
    "input beside an output": [LIB + "lib a { § = 2 }\nx = a.n", "let §: int = 1\nn = §\nb { old = 1 }"],
    "input as a block": [
        LIB + "old {}\nlib a { § { n = 2 } }\nlib b { § = { n = 3 } }\n@override\nlib b { § { n = 4 } }",
        "let §: { n: int }\nout = §.n",
    ],
    "input's field": [
        LIB + "lib a { v { § = 2 } }\nlib b { v = { § = 3 } }\nx = a.v.§\nold = 1",
        "let v: { §: int, more: int @default(self.§ + 1) } = { § = 1 }\nlet w = v\nout = [v.§, w.§]",
    ],
    "field in a list": [
        (
            "let v: list({ §: int }) = [{ § = 1 }, for n in [2] { { § = n } }]\nlet w: { old: int } = { old = 1 }\n"
            "x = [v[0].§, v.map(it => it.§), for it in v { it.§ }, w.old]"
        )
    ],
    "field as blocks": [
        'schema "a" { §: list({ n: int }) }\nschema "old" {}\na { § { n = 1 } }\nif false { a { § {} } }'
    ],
    "inherited field": [
        LIB + '@extends("lib.s")\nschema "a" {}\n@extends("lib.s")\nschema "b" { §: float }\na { § = 1 }\nb { § = 2 }',
        'schema "s" { §: int }',
    ],
    "base": ["app § { n = 1 }\n@extends(§)\napp web { old = 1 }"],
    "base's attribute": [
        "app a { § = 1, s = § }\n@extends(a)\napp b { § = § + 1 }\nif false {\n@extends(b)\napp c { t = § } }\nk { old = 1 }"
    ],
    "amended map": ["app a { § = { n = 1 } }\n@override\napp a { § { m = 2 } }\nold {}"],
    "amended by a query": ["p { box a { § = 1 } }\nk { old = 1 }\n@override\nquery(..box | .§ == 1) { § = § + 1 }"],
    "lambda's parameter": [
        LIB + "let g = lib.f\nlet h = (old = 1) => old\nx = [lib.f(§ = 2), g(§ = 3), h(old = 4)]",
        "let old = 1\nexport let f = (§: int = old, more = §) => § + more",
    ],
    "recursion": ["let § = n => n == 0 ? 0 : §(n - 1)\nx = §(2)"],
    "function that passes itself on": ["let § = x => x == [] ? 0 : len(x.map(§))\nold = §([[]])"],
    "key of a let that is given a type": [LIB + "let v = { § = 2 }\nif false { lib a { v = v } }", "let v: { §: int }"],
    "local recursion": ["x = [2].map(n => { let § = k => k > 0 ? §(k - 1) : 0  §(n) })"],
    "input that reads its default": [LIB + "if false { lib a { § = § + 1 } }", "let §: int = 1"],
    "file of two modules": [
        LIB + 'import "other.wcl"\nx = [§, lib.y]',
        'import "other.wcl"\nexport let y = §',
        "export let § = 1",
    ],
}


@pytest.mark.parametrize("texts", SAME_THING.values(), ids=SAME_THING)
async def test_rename_changes_one_thing_in_every_module(editor: Editor, texts: list[str]) -> None:
    files = dict(zip(["main.wcl", "lib.wcl", "other.wcl"], texts, strict=False))
    editor.save({name: text.replace("§", "old") for name, text in files.items()})
    expected = {name: text.replace("§", "fresh") for name, text in files.items() if "§" in text}
    for name, text in files.items():
        parts = text.split("§")
        for at in range(1, len(parts)):
            editor.open("old".join(parts[:at]) + "o‸ld" + "old".join(parts[at:]), name)
            assert [found for found in await editor.diagnostics() if str(found[1]).startswith("E")] == []
            assert await editor.renamed("fresh") == expected


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        ("‸chart a {}", "app", "instances are output under their module's name"),
        ("let n = 1\nif false { x = [n, ‸net.port] }", "n", "cause an error"),
        ("chart a { ‸replicas = 2 }", "private", "cause an error"),
        ("chart a { ‸replicas = 2 }\nlet _f = it => it.replicas", "n", "main.wcl:5 may or may not"),
        ("chart a { ‸replicas = 2 }\nif false { chart b { ...{ replicas = 1 } } }", "n", "main.wcl:5 may or may not"),
        (
            'let v = [{ tag = "2" }]\nif false { chart a { image = v[0] } }\nchart b { image { ‸tag = "3" } }',
            "t",
            "main.wcl:4 may",
        ),
        ("let f = (‸by = 1) => by\nlet _g = h => h(by = 2)\nx = f()", "n", "main.wcl:5 may or may not"),
    ],
)
async def test_an_unsafe_rename_is_refused(editor: Editor, text: str, name: str, reason: str) -> None:
    use(editor, text)
    with pytest.raises(JsonRpcException, match=reason):
        await editor.renamed(name)


async def test_a_rename_reaches_importers_that_are_no_entries(editor: Editor) -> None:
    user = LIB + "x = lib.old\n"
    editor.save({"wcl.toml": 'project.entries = ["main.wcl"]', "main.wcl": user, "lib_test.wcl": user})
    editor.open("export let ‸old = 1\n", "lib.wcl")
    assert set(await editor.renamed("fresh")) == {"main.wcl", "lib.wcl", "lib_test.wcl"}


async def test_a_package_is_followed_and_not_edited(editor: Editor) -> None:
    editor.save({"app/wcl.toml": 'dependencies.p.path = "../p"', "p/a.wcl": "export let n = 1\n", "app/b.wcl": ""})
    text = 'import <p/a.wcl> as a\nimport "b.wcl"\nimport "gone.wcl" as gone\nx = a.‸n\n'
    editor.open(text, "app/main.wcl")
    links = await editor.client.text_document_document_link_async(types.DocumentLinkParams(editor.at["text_document"]))
    found = [(editor.covered(editor.uri("app/main.wcl"), it.range), editor.name(it.target or "")) for it in links or []]
    assert found == [("p/a.wcl", "p/a.wcl"), ("b.wcl", "app/b.wcl")]
    assert await editor.definitions() == [("p/a.wcl", 1, "n")]
    with pytest.raises(JsonRpcException, match="library"):
        await editor.renamed("m")


async def test_a_fault_in_a_module_is_shown_at_each_instance(editor: Editor) -> None:
    editor.save({"lib.wcl": "let n: int\nshare = 10 / n\nmacro m(by) { x = 1 / by }\n"})
    editor.open(LIB + "lib good { n = 1 }\nlib bad { n = 0 }\nfor id in [1] { lib n${id} { n = 0 } }\nlib.m(0)\n")
    found = await editor.diagnostics()
    assert [file for file, _, _ in found].count("lib.wcl") == 2
    shown = [(code, text) for file, code, text in found if file == "main.wcl"]
    assert sorted(shown) == [("E051", "lib bad"), ("E051", "lib n${id}"), ("E051", "lib.m(0)")]
    notes = editor.client.diagnostics[editor.uri("main.wcl")][0].related_information
    assert notes and editor.name(notes[0].location.uri) == "lib.wcl"


async def test_a_module_without_instances_is_checked_whole(editor: Editor) -> None:
    editor.save({"main.wcl": LIB + "x = lib.fine\n"})
    editor.open("export let fine = 1\nexport let broken = 1 / 0\n", "lib.wcl")
    assert [code for _, code, _ in await editor.diagnostics()] == ["E051"]


async def test_hints_in_a_module_show_its_instances(editor: Editor) -> None:
    editor.save({"main.wcl": LIB + "lib a { n = 2 }\nlib b { n = 3 }\n"})
    editor.open("let n: int = 1\nsize = n * 2\n", "lib.wcl")
    assert await editor.hinted("lib.wcl") == "let n: int = 1«overridden: 2 | 3»\nsize = n * 2«= 4 | 6»\n"


async def test_symbols_and_folds(editor: Editor) -> None:
    editor.open(LIB + "let v: list({\n  a: { b: int }\n})\n@override\nquery(..box) {\n  n = 1\n}\n")
    document = editor.at["text_document"]
    symbols = await editor.client.text_document_document_symbol_async(types.DocumentSymbolParams(document))

    def tree(found: object) -> list[object]:
        assert isinstance(found, list | tuple)
        return [(it.name, tree(it.children)) if it.children else it.name for it in found]

    assert tree(symbols) == ["lib", ("v", [("a", ["b"])]), ("query(..box)", ["n"])]
    folds = await editor.client.text_document_folding_range_async(types.FoldingRangeParams(document))
    assert [(fold.start_line, fold.end_line) for fold in folds or []] == [(1, 2), (5, 6)]


async def test_semantic_tokens(unstarted: Editor) -> None:
    kinds = (await unstarted.start()).capabilities.semantic_tokens_provider.legend.token_types
    text = "chart a { replicas = net.scale(net.port, by = 1) }\nnet.listener(1)\n@override\nquery(..manifest) {}"
    use(unstarted, text)
    where = types.Range(types.Position(3, 0), types.Position(7, 0))
    params = types.SemanticTokensRangeParams(unstarted.at["text_document"], where)
    tokens = await unstarted.client.text_document_semantic_tokens_range_async(params)
    assert tokens
    expected = (
        "namespace namespace property namespace function namespace variable parameter namespace macro decorator type"
    )
    assert [kinds[kind] for kind in tokens.data[3::5]] == expected.split()
