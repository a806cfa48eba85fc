"""Other documents of the workloads' kinds, which show whether the lead holds for a kind or only for its sample."""

import json

from documents import Files, Maker, lines, with_size


def pair(wcl: str, jsonnet: str, size: int) -> Files:
    return with_size({"main.wcl": wcl, "main.jsonnet": jsonnet}, size)


def functional_lets(n: int) -> Files:
    """The steps of a pipeline have names, and it has two totals."""
    wcl = """let all = range(0, §)
let odd = all.filter(x => x % 2 == 1)
total = odd.map(x => x * 3).sum()
n = len(odd)
"""
    jsonnet = """local all = std.range(0, § - 1);
local odd = std.filter(function(x) x % 2 == 1, all);
{ total: std.foldl(function(a, x) a + x, std.map(function(x) x * 3, odd), 0), n: std.length(odd) }
"""
    return pair(wcl, jsonnet, n * 25)


def functional_records(n: int) -> Files:
    """Lambdas over records, which are grouped and summed up."""
    wcl = """let orders = range(0, §).map(i => { id = i, shop = "s${i % 50}", cents = i * 37 % 1000, paid = i % 7 != 0 })
let by_shop = orders.filter(o => o.paid).group_by(o => o.shop)
shops = by_shop.map_values(all => { n = len(all), cents = all.map(o => o.cents).sum() })
"""
    jsonnet = """local orders = std.makeArray(§, function(i) { id: i, shop: "s" + i % 50, cents: i * 37 % 1000, paid: i % 7 != 0 });
{ shops: { ["s" + s]: local all = [o for i in std.range(0, § / 50 - 1) for o in [orders[i * 50 + s]] if o.paid];
  { n: std.length(all), cents: std.sum([o.cents for o in all]) } for s in std.range(0, 49) } }
"""
    return pair(wcl, jsonnet, n * 5)


def fleet_with_refs(n: int) -> Files:
    """Each block of a loop reads one of a few others, which it finds by a computed ID."""
    wcl = """for d in range(0, 20) { database db-${d} { host = "db-${d}.internal", port = 5432 + d } }
for i in range(0, §) {
  service svc-${i} {
    let db = ref("db-${i % 20}")
    url = "postgres://${db.host}:${db.port}/svc_${i}"
    pool { min = 1, max = 4 + i % 8 }
  }
}
"""
    jsonnet = """{ database: { ["db-" + d]: { host: "db-" + d + ".internal", port: 5432 + d } for d in std.range(0, 19) },
  service: { ["svc-" + i]: {
    local db = $.database["db-" + i % 20],
    url: "postgres://" + db.host + ":" + db.port + "/svc_" + i,
    pool: { min: 1, max: 4 + i % 8 },
  } for i in std.range(0, § - 1) } }
"""
    return pair(wcl, jsonnet, n)


def fleet_with_secret(n: int) -> Files:
    """A loop of blocks in a document that has a secret."""
    wcl = """@sensitive
let token = "hunter2-hunter2"
for i in range(0, §) {
  worker w${i} {
    name = "worker-${i}"
    env { TOKEN = token, SHARD = "${i % 64}" }
    limits { cpu = 1 + i % 4, memory = cpu * 512 }
  }
}
"""
    jsonnet = """local token = "hunter2-hunter2";
{ worker: { ["w" + i]: {
  name: "worker-" + i,
  env: { TOKEN: token, SHARD: "" + i % 64 },
  limits: { cpu: 1 + i % 4, memory: self.cpu * 512 },
} for i in std.range(0, § - 1) } }
"""
    return pair(wcl, jsonnet, n)


def fleet_with_totals(n: int) -> Files:
    """A macro reads the block that it is on, each block reads its child, and a query sums the children up."""
    wcl = """macro @labelled() { inject { labels { name = self.id, size = self.cpu > 2 ? "large" : "small" } } }
for i in range(0, §) {
  @labelled()
  vm vm-${i} {
    cpu = 1 + i % 4
    disk { gb = 20 * cpu, path = "/srv/${i}" }
    cents = cpu * 900 + disk.gb * 4
  }
}
gb = sum(query(vm | .disk.gb))
"""
    jsonnet = """local labelled(id) = { local vm = self, labels: { name: id, size: if vm.cpu > 2 then "large" else "small" } };
{ vm: { ["vm-" + i]: {
    local vm = self,
    cpu: 1 + i % 4,
    disk: { gb: 20 * vm.cpu, path: "/srv/" + i },
    cents: self.cpu * 900 + self.disk.gb * 4,
  } + labelled("vm-" + i) for i in std.range(0, § - 1) },
  gb: std.sum([vm.disk.gb for vm in std.objectValues(self.vm)]) }
"""
    return pair(wcl, jsonnet, n)


def fleet_nested(n: int) -> Files:
    """Loops in loops, with a condition."""
    wcl = """for z in ["a", "b", "c", "d"] {
  zone ${z} {
    for i in range(0, §) {
      vm vm-${i} {
        name = "${z}-${i}"
        if i % 4 == 0 { cores = 16 } else { cores = 2 }
        for d in range(0, 2) { disk d${d} { gb = cores * 10 + d, path = "/dev/${name}/${d}" } }
      }
    }
  }
}
"""
    jsonnet = """{ zone: { [z]: { vm: { ["vm-" + i]: {
  local vm = self,
  name: z + "-" + i,
  cores: if i % 4 == 0 then 16 else 2,
  disk: { ["d" + d]: { gb: vm.cores * 10 + d, path: "/dev/" + vm.name + "/" + d } for d in std.range(0, 1) },
} for i in std.range(0, § - 1) } } for z in ["a", "b", "c", "d"] } }
"""
    return pair(wcl, jsonnet, n // 8)


JOBS = """schema "job" {
  image: string
  tier: string @default("low") @validate(one_of = ["low", "high"])
  replicas: int @default(1) @validate(min = 1)
  args: list(string)
  debug: bool @optional
}
for i in range(0, §) {
  job j${i} {
    image = "jobs/j${i}"
    args = ["--id=${i}"]
    debug = true
    if i % 5 == 0 { tier = "high" }
    probe { path = "/up", seconds = 10 }
  }
}
"""
JOBS_PEER = """local Job = { tier: "low", replicas: 1, assert std.member(["low", "high"], self.tier), assert self.replicas >= 1 };
local base = { ["j" + i]: Job {
  image: "jobs/j" + i, args: ["--id=" + i], debug: true, [if i % 5 == 0 then "tier"]: "high",
  probe: { path: "/up", seconds: 10 },
} for i in std.range(0, § - 1) };
"""


def overlay_layers(n: int) -> Files:
    """Two environments, one over the other, that append, remove and replace."""
    files = {
        "base.wcl": JOBS,
        "stage.wcl": """import "base.wcl"
for i in range(0, §, 2) {
  @override
  job j${i} { args = args + ["--stage"], remove [debug] }
}
""",
        "main.wcl": """import "stage.wcl"
for i in range(0, §, 5) {
  @override
  job j${i} { replicas = replicas * 3, probe { seconds = 5 } }
}
""",
        "main.jsonnet": JOBS_PEER
        + """{ job: base
  + { ["j" + i]+: { args+: ["--stage"], debug:: null } for i in std.range(0, § - 1) if i % 2 == 0 }
  + { ["j" + i]+: { replicas: super.replicas * 3, probe+: { seconds: 5 } } for i in std.range(0, § - 1) if i % 5 == 0 } }
""",
    }
    return with_size(files, n)


def overlay_by_query(n: int) -> Files:
    """An environment that overrides the blocks which a query finds."""
    files = {
        "base.wcl": JOBS,
        "main.wcl": """import "base.wcl"
@override
query(job | .tier == "high") { replicas = 3, probe { seconds = 5 } }
""",
        "main.jsonnet": JOBS_PEER
        + """{ job: { [k]: base[k] + if base[k].tier == "high" then { replicas: 3, probe+: { seconds: 5 } } else {}
  for k in std.objectFields(base) } }
""",
    }
    return with_size(files, n)


def overlay_over_a_query(n: int) -> Files:
    """An environment that loops over a query, and overrides each block that it finds."""
    main = """import "base.wcl"
for j in query(job | .debug == true) {
  @override
  job ${j.id} { replicas = replicas * 3 }
}
"""
    peer = """{ job: { [k]: base[k] + if base[k].debug then { replicas: super.replicas * 3 } else {}
  for k in std.objectFields(base) } }
"""
    return with_size({"base.wcl": JOBS, "main.wcl": main, "main.jsonnet": JOBS_PEER + peer}, n)


def overlay_of_children(n: int) -> Files:
    """An environment that amends the children of one block."""
    wcl = """for r in ["eu", "us", "ap", "sa"] {
  region ${r} { for i in range(0, §) { host h${i} { name = "${r}-${i}", size = "small", disk { gb = 20, ssd = true } } } }
}
@override
region eu { for i in range(0, §, 2) { host h${i} { size = "large", disk { gb = gb * 5 } } } }
"""
    jsonnet = """{ region: { [r]: { host: {
  ["h" + i]: { name: r + "-" + i, size: "small", disk: { gb: 20, ssd: true } } for i in std.range(0, § - 1)
} } for r in ["eu", "us", "ap", "sa"] } } + { region+: { eu+: { host+: {
  ["h" + i]+: { size: "large", disk+: { gb: super.gb * 5 } } for i in std.range(0, § - 1) if i % 2 == 0
} } } }
"""
    return pair(wcl, jsonnet, n // 4)


def overlay_of_maps(n: int) -> Files:
    """An environment that amends a map in every other block."""
    wcl = """for i in range(0, §) {
  app a${i} { image = "apps/a${i}", replicas = 1 + i % 3, env = { LOG = "debug", SHARD = "${i % 16}" } }
}
for i in range(0, §, 2) {
  @override
  app a${i} { replicas = replicas * 3, env { LOG = "warn", CACHE = "redis-${i % 4}" } }
}
"""
    jsonnet = """{ app: {
  ["a" + i]: { image: "apps/a" + i, replicas: 1 + i % 3, env: { LOG: "debug", SHARD: "" + i % 16 } }
  for i in std.range(0, § - 1)
} } + { app+: {
  ["a" + i]+: { replicas: super.replicas * 3, env+: { LOG: "warn", CACHE: "redis-" + i % 4 } }
  for i in std.range(0, § - 1) if i % 2 == 0
} }
"""
    return pair(wcl, jsonnet, n)


def overlay_by_extension(n: int) -> Files:
    """Blocks that extend a hidden one."""
    wcl = """@hidden
base b { cpu = 1, memory = cpu * 512, log { level = "info", json = true } }
for i in range(0, §) {
  @extends(b)
  worker w${i} { cpu = 1 + i % 4, log { level = i % 9 == 0 ? "debug" : "info" } }
}
"""
    jsonnet = """local b = { cpu: 1, memory: self.cpu * 512, log: { level: "info", json: true } };
{ worker: { ["w" + i]: b { cpu: 1 + i % 4, log+: { level: if i % 9 == 0 then "debug" else "info" } }
  for i in std.range(0, § - 1) } }
"""
    return pair(wcl, jsonnet, n)


def alerts_with_queries(n: int) -> Files:
    """Each team's block has a query of its own."""
    wcl = """for i in range(0, §) { service s${i} { team = "t${i / 5}", port = 8000 + i % 100, tags = ["a", "b"] } }
for t in range(0, § / 5) {
  dashboard d${t} {
    let own = query(service | .team == "t${t}")
    title = "Team ${t}"
    for s in own { panel ${s.id} { expr = "up{job='${s.id}', port='${s.port}'}" } }
  }
}
"""
    jsonnet = """{ service: { ["s" + i]: { team: "t" + std.floor(i / 5), port: 8000 + i % 100, tags: ["a", "b"] }
    for i in std.range(0, § - 1) },
  dashboard: { ["d" + t]: {
    title: "Team " + t,
    panel: { [id]: { expr: "up{job='" + id + "', port='" + $.service[id].port + "'}" }
      for id in ["s" + (t * 5 + k) for k in std.range(0, 4)] },
  } for t in std.range(0, § / 5 - 1) } }
"""
    return pair(wcl, jsonnet, n // 2)


def inventory_to_blocks(n: int) -> Files:
    """A data file whose entries become blocks under a schema."""
    users = [{"name": f"u{i}", "uid": 1000 + i, "groups": [f"g{i % 9}", "all"], "admin": i % 50 == 0} for i in range(n)]
    wcl = """schema "account" { uid: int @validate(min = 1000), home: string, groups: list(string), shell: string @default("sh") }
for u in import_data("users.json") {
  account ${u.name} {
    uid = u.uid
    home = "/home/${u.name}"
    groups = u.admin ? u.groups + ["wheel"] : u.groups
  }
}
"""
    jsonnet = """{ account: { [u.name]: {
  uid: u.uid, home: "/home/" + u.name, groups: if u.admin then u.groups + ["wheel"] else u.groups, shell: "sh",
  assert self.uid >= 1000,
} for u in import "users.json" } }
"""
    return {**pair(wcl, jsonnet, n), "users.json": json.dumps(users, indent=1)}


def instances_with_loops(n: int) -> Files:
    """A module with a list as an input, a loop over it, and a validation."""
    files = {
        "site.wcl": """let domain: string
let paths: list(string) = ["/"]
let tls: bool = true
validation "short" { check = len(domain) < 64, message = "the domain is too long" }
server {
  listen = tls ? 443 : 80
  for p, n in paths { location l${n} { path = p, target = "http://${domain}.internal${p}" } }
  if tls { certificate = "/certs/${domain}.pem" }
}
""",
        "main.wcl": """import "site.wcl" as site
for i in range(0, §) {
  site s${i} { domain = "d${i}", tls = i % 4 != 0, paths = i % 2 == 0 ? ["/", "/api"] : ["/"] }
}
""",
        "main.jsonnet": """local site(domain, paths=["/"], tls=true) = {
  assert std.length(domain) < 64,
  server: {
    listen: if tls then 443 else 80,
    location: { ["l" + n]: { path: paths[n], target: "http://" + domain + ".internal" + paths[n] }
      for n in std.range(0, std.length(paths) - 1) },
    [if tls then "certificate"]: "/certs/" + domain + ".pem",
  },
};
{ site: { ["s" + i]: site("d" + i, if i % 2 == 0 then ["/", "/api"] else ["/"], i % 4 != 0) for i in std.range(0, § - 1) } }
""",
    }
    return with_size(files, n // 2)


def literal_nested(n: int) -> Files:
    """Plain data with blocks in blocks, which differ in their fields."""

    def route(i: int, eq: str, end: str, block: str) -> str:
        extra = ["", f"  retries{eq} {i % 5}{end}\n", f'  methods{eq} ["GET", "PUT"]{end}\n'][i % 3]
        return (
            f'  path{eq} "/api/v{i % 4}/r{i}"{end}\n{extra}'
            f'  upstream{block} {{ host{eq} "u{i % 300}.internal", port{eq} {8000 + i % 99} }}{end}\n'
            f'  headers{eq} {{ "x-id"{eq} "{i}", cache{eq} {json.dumps(i % 2 == 0)} }}{end}\n'
        )

    wcl = lines(n, lambda i: f"route r{i} {{\n{route(i, ' =', '', '')}}}")
    jsonnet = lines(n, lambda i: f"r{i}: {{\n{route(i, ':', ',', ':')}}},")
    return {"main.wcl": wcl, "main.jsonnet": f"{{ route: {{\n{jsonnet}}} }}\n"}


def app(i: int) -> tuple[str, str]:
    """One of several forms of block, which reads its neighbour."""
    fields = [("host", f'"a{i}.${{domain}}"', f'"a{i}." + lib.domain'), ("port", str(8000 + i), str(8000 + i))]
    fields += [("replicas", str(i % 7), str(i % 7))] * (i % 2)
    fields += [("tags", f'["a{i}", "b"]', f'["a{i}", "b"]')] * (i % 4 in (1, 2))
    fields += [("title", "upper(team)", "std.asciiUpper(team)")] * (i % 12 > 0)
    fields += [("peer", f"ref(a{i - 1}).port", f"top.a{i - 1}.port")] * (i % 12 > 0)
    body = "".join(f"  {name} = {value}\n" for name, value, _ in fields)
    peer = "".join(f"  {name}: {value},\n" for name, _, value in fields)
    wcl = f'@owned(team)\napp a{i} {{\n{body}  probe("/h{i % 12}", port)\n  volume v{i} {{ size = {i % 50} }}\n}}\n'
    jsonnet = f"a{i}: {{\n{peer}  volume: {{ v{i}: {{ size: {i % 50} }} }},\n}}"
    return wcl, jsonnet + f' + lib.probe("/h{i % 12}", {8000 + i}) + lib.owned(team),\n'


def monorepo_mixed(n: int) -> Files:
    """Many files whose blocks differ in their fields, call macros and read each other."""
    teams = max(n // 40, 1)
    imports = lines(teams, lambda t: f'  import "teams/t{t}.libsonnet",')
    files = {
        "main.wcl": 'import "teams/*.wcl"\n',
        "lib.wcl": """export let domain = "example.org"
macro probe(path, port) { probe { path = path, port = port, every = 10 } }
macro @owned(team) { inject { labels { team = team } } }
""",
        "main.jsonnet": f"local all = [\n{imports}];\n{{ app: {{ [k]: t[k] for t in all for k in std.objectFields(t) }} }}\n",
        "lib.libsonnet": """{
  domain: "example.org",
  probe(path, port):: { probe: { path: path, port: port, every: 10 } },
  owned(team):: { labels: { team: team } },
}
""",
    }
    for t in range(teams):
        wcl, jsonnet = ("".join(texts) for texts in zip(*map(app, range(t * 12, t * 12 + 12)), strict=True))
        files[f"teams/t{t}.wcl"] = f'import "../lib.wcl"\nlet team = "team-{t}"\n{wcl}'
        files[f"teams/t{t}.libsonnet"] = (
            f'local lib = import "../lib.libsonnet";\nlocal team = "team-{t}";\n{{ local top = self,\n{jsonnet}}}\n'
        )
    return files


RELATIVES: list[Maker] = [
    literal_nested,
    fleet_nested,
    fleet_with_refs,
    fleet_with_secret,
    fleet_with_totals,
    functional_lets,
    functional_records,
    monorepo_mixed,
    alerts_with_queries,
    inventory_to_blocks,
    overlay_layers,
    overlay_by_query,
    overlay_over_a_query,
    overlay_of_children,
    overlay_of_maps,
    overlay_by_extension,
    instances_with_loops,
]
