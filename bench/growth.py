"""Ordinary patterns that take quadratic time if they are evaluated as they are written."""

import json

from documents import Files, Maker, lines, with_size

ROWS = 'let rows = range(0, §).map(i => { name = "s${i}", port = i, team = "t${i / 10}" })\n'
NAMES = ROWS + "let names = rows.map(r => r.name)\n"
PORTS = ROWS + "let ports = rows.map(r => r.port)\n"


def sized(text: str) -> Maker:
    """One file, with the size for each `§`."""
    return lambda n: with_size({"main.wcl": text}, n)


def in_each_block(body: str) -> str:
    return "for i in range(0, §) {\n  client c${i} {\n    " + body + "\n  }\n}\n"


def far_ref_in_a_header(n: int) -> Files:
    groups = lines(n, lambda i: f"group g{i} {{ db d{i} {{ on = true }} }}")
    return sized(groups + in_each_block('if ref("d${i}").on { linked = true }'))(n)


def importers(n: int, paths: list[str], names: int) -> Files:
    """`n` files that import all of `paths`, and each read one of the names `v0`, `v1` and so on."""
    imports = "".join(f'import "../{path}"\n' for path in paths)
    files = {f"s/{i}.wcl": f"{imports}service s{i} {{ port = v{i % names} }}\n" for i in range(n)}
    return {"main.wcl": 'import "s/*.wcl"\n', **files}


def exports(numbers: range) -> str:
    return "".join(f"export let v{i} = {i}\n" for i in numbers)


def shared_exports(n: int) -> Files:
    return {"lib.wcl": exports(range(n)), **importers(n, ["lib.wcl"], n)}


def several_libraries(n: int) -> Files:
    """Every file imports three large libraries, and a small one that is its own."""
    libraries = {f"lib{k}.wcl": exports(range(k, n, 3)) for k in range(3)}
    files = importers(n, list(libraries), n)
    for i in range(n):
        files[f"own/{i}.wcl"] = f"export let own{i} = {i}\n"
        files[f"s/{i}.wcl"] = f'import "../own/{i}.wcl"\n{files[f"s/{i}.wcl"]}extra e{i} {{ n = own{i} }}\n'
    return {**libraries, **files}


def glob_in_every_file(n: int) -> Files:
    libraries = {f"lib/{i}.wcl": exports(range(i, i + 1)) for i in range(n // 10)}
    return {**libraries, **importers(n, ["lib/*.wcl"], n // 10)}


def decode_in_a_loop(n: int) -> Files:
    main = sized(in_each_block('port = json_decode(import_raw("a.json"))["s${i}"]'))(n)
    return {"a.json": json.dumps({f"s{i}": i for i in range(n)}), **main}


def an_override_each(n: int) -> Files:
    base = lines(n, lambda i: f'service s{i} {{ replicas = 1, env = {{ A = "{i}" }}, limits {{ cpu = 1 }} }}')
    change = '{ replicas = replicas + 2, env = { ...env, B = "b" }, limits { cpu = 4 } }'
    return {
        "base.wcl": base,
        "main.wcl": 'import "base.wcl"\n' + lines(n, lambda i: f"@override\nservice s{i} {change}"),
    }


def an_override_in_every_file(n: int) -> Files:
    base = lines(n, lambda i: f"service s{i} {{ replicas = 1 }}")
    files = {f"s/{i}.wcl": f'import "../base.wcl"\n@override\nservice s{i} {{ replicas = 3 }}\n' for i in range(n)}
    return {"base.wcl": base, "main.wcl": 'import "s/*.wcl"\n', **files}


COUNT = "(has(m, r.team) ? m[r.team] : 0) + 1"
SERVICES = 'for i in range(0, §) {\n  service s${i} { needs = ["s${i / 2}"] }\n}\n'
JOIN = "for s in query(service) { for r in rows { if r.name == s.id { link ${s.id} { port = r.port } } } }\n"
ONE_OF = 'schema "client" { to: string @validate(one_of = rows.map(r => r.name)) }\n'
HOSTS = "region eu { for i in range(0, §) { host h${i} { size = 1, team = i / 10, disk d${i} { gb = i } } } }\n"
TYPED_MACRO = """macro svc(name, all: list(map), i) { service name { port = all[i].port } }
for i in range(0, §) { svc("s${i}", rows, i) }
"""

# Each pattern, and the larger of the two sizes at which it is measured.
PATTERNS: dict[str, tuple[Maker, int]] = {
    "count-by-key": (
        sized(ROWS + f"teams = reduce(rows, {{}}, (m, r) => merge(m, {{ [r.team] = {COUNT} }}))\n"),
        50_000,
    ),
    "count-by-spread": (
        sized(ROWS + f"teams = reduce(rows, {{}}, (m, r) => {{ ...m, [r.team] = {COUNT} }})\n"),
        50_000,
    ),
    "find": (sized(ROWS + in_each_block('port = find(rows, "name", "s${i}").port')), 30_000),
    "find-in-a-map": (
        sized(ROWS + 'ports = { for i in range(0, §) { "c${i}" = find(rows, "name", "s${i}").port } }\n'),
        30_000,
    ),
    "filter-by-equality": (sized(ROWS + in_each_block('port = filter(rows, r => r.name == "s${i}")[0].port')), 20_000),
    "if-equal-in-a-list": (
        sized(ROWS + in_each_block('ports = [for r in rows { if r.name == "s${i}" { r.port } }]')),
        20_000,
    ),
    "repeated-values": (sized(PORTS + "shared = filter(ports, x => count(ports, y => y == x) > 1)\n"), 30_000),
    "contains": (sized(NAMES + in_each_block('known = contains(names, "s${i}")')), 30_000),
    "contains-in-a-list": (
        sized(NAMES + 'known = [for i in range(0, §) { if contains(names, "s${i * 2}") { i } }]\n'),
        30_000,
    ),
    "join-that-makes-blocks": (sized(ROWS + SERVICES + JOIN), 5_000),
    "contains-in-keys": (sized(SERVICES + in_each_block('known = contains(keys(service), "s${i}")')), 30_000),
    "contains-in-a-mapped-query": (
        sized(SERVICES + in_each_block('known = contains(query(service).map(s => s.id), "s${i}")')),
        10_000,
    ),
    "reverse-dependencies": (
        sized(SERVICES + in_each_block('users = count(query(service), s => contains(s.needs, "s${i}"))')),
        10_000,
    ),
    "key-in-the-second-condition": (
        sized(ROWS + in_each_block('found = filter(rows, r => r.port >= 0 && r.name == "s${i}")')),
        10_000,
    ),
    "deep-merge-in-reduce": (
        sized(ROWS + "all = reduce(rows, {}, (m, r) => deep_merge(m, { hosts = { [r.name] = r.port } }))\n"),
        20_000,
    ),
    "one-of-many": (sized(ROWS + ONE_OF + in_each_block('to = "s${i}"')), 30_000),
    "one-of-for-lists": (
        sized(ROWS + ONE_OF.replace("string", "list(string)") + in_each_block('to = ["s${i}"]')),
        30_000,
    ),
    "every-pair-differs": (
        sized(ROWS + "ok = every(rows, a => every(rows, b => a.name == b.name || a.port != b.port))\n"),
        20_000,
    ),
    "computed-key": (sized(ROWS + in_each_block('known = some(rows, r => upper(r.name) == "S${i}")')), 10_000),
    "key-among-several": (
        sized(ROWS + in_each_block('n = count(rows, r => contains(["s${i}", "s${i / 2}"], r.name))')),
        10_000,
    ),
    "a-common-key-first": (
        sized(ROWS + in_each_block('n = count(rows, r => r.port % 3 == i % 3 && r.name == "s${i}")')),
        10_000,
    ),
    "two-common-keys-first": (
        sized(
            ROWS
            + "let up = true\n"
            + in_each_block('n = count(rows, r => (r.port >= 0) == up && r.port % 12 == i % 12 && r.name == "s${i}")')
        ),
        10_000,
    ),
    "key-under-a-condition": (
        sized(ROWS + in_each_block('at = [for r, n in rows { if r.port > 9 { if r.name == "s${i}" { n } } }]')),
        10_000,
    ),
    "guarded-join": (sized(ROWS + SERVICES + JOIN.replace("if ", "if r.port > 9 && ")), 5_000),
    "contains-in-joined-lists": (sized(NAMES + in_each_block('known = contains(names + names, "x${i}")')), 20_000),
    "a-list-in-a-parameter": (
        sized(ROWS + "let f = own => own.map(r => r.port / sum(own.map(o => o.port)))\nshares = f(reverse(rows))\n"),
        20_000,
    ),
    "distinct-in-reduce": (
        sized(ROWS + "all = reduce(rows, [], (all, r) => some(all, a => a.name == r.name) ? all : all + [r])\n"),
        20_000,
    ),
    "deep-merge-of-known-keys": (
        sized(ROWS + "teams = reduce(rows, {}, (m, r) => deep_merge(m, { [r.team] = { [r.name] = r.port } }))\n"),
        50_000,
    ),
    "overrides-that-read-the-last": (
        lambda n: {"main.wcl": "app { n = 0 }\n" + "@override\napp { n = n + 1 }\n" * n},
        10_000,
    ),
    "far-ref-in-a-header": (far_ref_in_a_header, 10_000),
    "typed-macro-argument": (sized(ROWS + TYPED_MACRO), 30_000),
    "shared-exports": (shared_exports, 5_000),
    "several-libraries": (several_libraries, 3_000),
    "glob-in-every-file": (glob_in_every_file, 2_000),
    "decode-in-a-loop": (decode_in_a_loop, 10_000),
    "a-pattern-each": (sized(in_each_block(r'ok = "s${i}.example.com" =~ "^s${i}\\.[a-z]+\\.com$"')), 20_000),
    "join-behind-conditions": (
        sized(
            ROWS
            + "for s in rows { for r in rows {\n  let next = r.port + 1\n"
            + "  if r.port > 9 { if next == s.port { link ${s.name} { to = r.name } } }\n"
            + "  if r.name == s.name { own ${s.name} { port = next } }\n} }\n"
        ),
        10_000,
    ),
    "query-with-a-computed-filter-first": (
        sized(HOSTS + "let least = 1\n" + in_each_block("n = len(query(region.host | .size >= least | .team == i))")),
        10_000,
    ),
    "query-by-an-inner-id": (sized(HOSTS + in_each_block("gb = query(region.host.disk#d${i} | .gb)")), 10_000),
    "overrides-of-children": (
        sized(HOSTS + "@override\nregion eu { for i in range(0, §, 2) { host h${i} { size = 2 } } }\n"),
        30_000,
    ),
    "an-override-for-each-child": (
        sized(
            HOSTS + "for i in range(0, §, 2) {\n  @override\n  region eu { remove [host#h${i}], host n${i} {} }\n}\n"
        ),
        30_000,
    ),
    "a-query-override-for-each-team": (
        sized(HOSTS + "for t in range(0, § / 10) {\n  @override\n  query(region.host | .team == t) { size = t }\n}\n"),
        10_000,
    ),
    "an-override-each": (an_override_each, 10_000),
    "an-override-in-every-file": (an_override_in_every_file, 3_000),
}
