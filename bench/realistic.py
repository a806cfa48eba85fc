"""Documents shaped like real ones: each as WCL and as Jsonnet, both giving the same data."""

import json
from collections.abc import Sequence

from documents import Files, Maker, lines, with_size

Rows = Sequence[tuple[str, str, int]]

JOIN = """for h in hosts {
  let r = find(racks, "name", h.rack)
  machine ${h.name} {
    fqdn = "${h.name}.${r.site}.example.com"
    vlan = r.vlan
    cores = h.cores
  }
}
"""
JOIN_PEER = """local byName = { [r.name]: r for r in racks };
{
  racks: racks, hosts: hosts,
  machine: {
    [h.name]: local r = byName[h.rack];
      { fqdn: h.name + "." + r.site + ".example.com", vlan: r.vlan, cores: h.cores }
    for h in hosts
  },
}
"""


def join(n: int) -> Files:
    """Hosts joined by key to a tenth as many racks: `find` in WCL, an object as an index in Jsonnet."""
    count = max(n // 10, 1)
    racks = [(f"rack-{j}", f"dc-{j % 12}", 100 + j % 3000) for j in range(count)]
    hosts = [(f"host-{i}", f"rack-{i * 7 % count}", 4 << i % 4) for i in range(n)]

    def table(name: str, text: str, number: str, rows: Rows) -> str:
        body = "".join(f'  | "{a}" | "{b}" | {c} |\n' for a, b, c in rows)
        return f"table {name} {{\n  name: string\n  {text}: string\n  {number}: int\n{body}}}\n"

    def objects(name: str, text: str, number: str, rows: Rows) -> str:
        body = "".join(f'  {{ name: "{a}", {text}: "{b}", {number}: {c} }},\n' for a, b, c in rows)
        return f"local {name} = [\n{body}];\n"

    both = [("racks", "site", "vlan", racks), ("hosts", "rack", "cores", hosts)]
    return {
        "main.wcl": "".join(table(*each) for each in both) + JOIN,
        "main.jsonnet": "".join(objects(*each) for each in both) + JOIN_PEER,
    }


LIBRARY = """export let domain = "example.com"
export let base_port = 8000
macro @hardened(level = 1) {
  set { tls = true }
  remove [debug]
  inject { audit = level }
}
macro @monitored(team) {
  inject { metrics { path = "/metrics", owner = team } }
}
"""
LIBRARY_PEER = """{
  domain: "example.com", base_port: 8000,
  hardened(level=1):: { tls: true, debug:: null, audit: level },
  monitored(team):: { metrics: { path: "/metrics", owner: team } },
}
"""


def team_files(t: int) -> Files:
    """A team's ten services, and the overlay that completes them for production."""
    base = f'import "../lib.wcl"\nexport let owner_{t} = "team-{t}@${{domain}}"\n'
    overlay = f'import "../teams/t{t}.wcl"\n'
    base_peer = f'local lib = import "../lib.libsonnet";\nlocal owner = "team-{t}@" + lib.domain;\n'
    base_peer += "{ owner: owner, service: {"
    overlay_peer = f'local team = import "../teams/t{t}.libsonnet";\nteam.service {{'
    for s in range(10):
        base += f"""
@hardened({s % 3})
@monitored(owner_{t})
partial service t{t}-s{s} {{
  host = "s{s}.t{t}.${{domain}}"
  port = base_port + {s}
  tls = false
  debug = true
  route home {{ path = "/" }}
}}
"""
        overlay += f"""
partial service t{t}-s{s} {{
  replicas = {2 + s % 4}
  url = "https://${{host}}:${{port}}"
  pager = owner_{t}
  route home {{ cached = true }}
}}
"""
        base_peer += f"""
"t{t}-s{s}": {{
  host: "s{s}.t{t}." + lib.domain,
  port: lib.base_port + {s},
  tls: false,
  debug: true,
  route: {{ home: {{ path: "/" }} }},
}} + lib.hardened({s % 3}) + lib.monitored(owner),
"""
        overlay_peer += f"""
"t{t}-s{s}"+: {{
  replicas: {2 + s % 4},
  url: "https://" + self.host + ":" + self.port,
  pager: team.owner,
  route+: {{ home+: {{ cached: true }} }},
}},
"""
    return {
        f"teams/t{t}.wcl": base,
        f"prod/t{t}.wcl": overlay,
        f"teams/t{t}.libsonnet": base_peer + "} }\n",
        f"prod/t{t}.libsonnet": overlay_peer + "}\n",
    }


def monorepo(n: int) -> Files:
    """Many small files that share one library of macros."""
    teams = max(n // 40, 1)
    imports = lines(teams, lambda t: f'  import "prod/t{t}.libsonnet",')
    # A comprehension, since a chain of `+` makes Jsonnet walk all the files to look up each field.
    merged = "{ service: { [k]: t[k] for t in teams for k in std.objectFields(t) } }\n"
    return {
        "main.wcl": 'import "prod/*.wcl"\n',
        "main.jsonnet": f"local teams = [\n{imports}];\n{merged}",
        "lib.wcl": LIBRARY,
        "lib.libsonnet": LIBRARY_PEER,
        **{name: text for t in range(teams) for name, text in team_files(t).items()},
    }


ALERTS = """schema "service" {
  tier: string @validate(one_of = ["gold", "silver", "bronze"])
  team: string
  latency_ms: int @validate(min = 1)
  public: bool @default(false)
}
let budgets = { gold = 0.001, silver = 0.01, bronze = 0.05 }
§
for s in query(service) {
  group ${s.id} {
    interval = s.tier == "gold" ? "15s" : "1m"
    for w in ["5m", "1h"] {
      rule errors-${w} {
        expr = "rate(errors{service='${s.id}'}[${w}]) > budget"
        budget = budgets[s.tier]
        labels = { team = s.team, severity = s.tier == "gold" && w == "5m" ? "page" : "ticket" }
      }
    }
    if s.public {
      rule latency {
        expr = "p99{service='${s.id}'} > ${s.latency_ms}"
        labels = { team = s.team, severity = "page" }
      }
    }
  }
}
public_count = len(query(service | .public == true))
validation "gold is quick" {
  check = every(query(service | .tier == "gold"), s => s.latency_ms <= 500)
  message = "a gold service is slow"
}
"""
ALERTS_PEER = """local Service = {
  public: false,
  assert std.member(["gold", "silver", "bronze"], self.tier) && std.isString(self.team) && self.latency_ms >= 1,
};
local budgets = { gold: 0.001, silver: 0.01, bronze: 0.05 };
{ service: {
§},
group: { [id]: local s = $.service[id]; {
  interval: if s.tier == "gold" then "15s" else "1m",
  rule: { ["errors-" + w]: {
    expr: "rate(errors{service='" + id + "'}[" + w + "]) > budget",
    budget: budgets[s.tier],
    labels: { team: s.team, severity: if s.tier == "gold" && w == "5m" then "page" else "ticket" },
  } for w in ["5m", "1h"] } + if s.public then { latency: {
    expr: "p99{service='" + id + "'} > " + s.latency_ms,
    labels: { team: s.team, severity: "page" },
  } } else {},
} for id in std.objectFields($.service) },
local all = std.objectValues($.service),
public_count: std.length([s for s in all if s.public]),
assert std.all([s.latency_ms <= 500 for s in all if s.tier == "gold"]) : "a gold service is slow",
}
"""


def alerts(n: int) -> Files:
    """Services under a schema, and alert rules that a query over them makes, with conditions and a validation."""

    def fields(i: int, eq: str, end: str) -> str:
        values = {"tier": ("gold", "silver", "bronze")[i % 3], "team": f"team-{i % 40}", "latency_ms": 100 + i % 9 * 50}
        values |= {"public": True} if i % 4 == 0 else {}
        return "".join(f"  {key}{eq} {json.dumps(value)}{end}\n" for key, value in values.items())

    services = lines(n // 4, lambda i: f"service svc-{i} {{\n{fields(i, ' =', '')}}}")
    peers = lines(n // 4, lambda i: f'"svc-{i}": Service {{\n{fields(i, ":", ",")}}},')
    return {"main.wcl": ALERTS.replace("§", services), "main.jsonnet": ALERTS_PEER.replace("§", peers)}


INVENTORY = """let hosts = import_data("inventory.json").filter(h => h.up).sort_by(h => h.name)
targets = [for h in hosts { {
  targets = [for p in h.ports { if p != 22 { "${h.ip}:${p}" } }]
  labels = { ...h.tags, host = h.name }
} }]
"""
INVENTORY_PEER = """local hosts = std.sort(std.filter(function(h) h.up, import "inventory.json"), function(h) h.name);
{ targets: [{
  targets: [h.ip + ":" + p for p in h.ports if p != 22],
  labels: h.tags { host: h.name },
} for h in hosts] }
"""


def inventory(n: int) -> Files:
    """An exported JSON inventory of twice as many hosts, filtered, sorted and reshaped."""
    hosts = [
        {
            "name": f"h{i * 7919 % (2 * n):06}-{i}",
            "ip": f"10.{i >> 16}.{i >> 8 & 255}.{i & 255}",
            "up": i % 9 > 0,
            "tags": {"role": f"r{i % 40}", "zone": f"z{i % 3}"},
            "ports": [22, 9100 + i % 5],
        }
        for i in range(2 * n)
    ]
    return {"inventory.json": json.dumps(hosts, indent=1), "main.wcl": INVENTORY, "main.jsonnet": INVENTORY_PEER}


OVERLAY = {
    "base.wcl": """schema "job" {
  image: string
  retries: int @default(2) @validate(min = 0, max = 9)
  queue: string @default("main") @validate(one_of = ["main", "bulk"])
  label: string
}
for i in range(0, §) {
  job j${i} {
    image = "jobs/j${i}:1"
    label = "${queue}/${retries}"
    limits { cpu = 1, memory = 128 }
  }
}
""",
    "main.wcl": """import "base.wcl"
for i in range(0, §, 3) {
  @override
  job j${i} {
    queue = "bulk"
    limits { memory = memory * 4 }
  }
}
""",
    "main.jsonnet": """local Job = {
  retries: 2,
  queue: "main",
  assert self.retries >= 0 && self.retries <= 9,
  assert std.member(["main", "bulk"], self.queue),
};
{ job: {
  ["j" + i]: Job { image: "jobs/j" + i + ":1", label: self.queue + "/" + self.retries, limits: { cpu: 1, memory: 128 } }
  for i in std.range(0, § - 1)
} } + { job+: {
  ["j" + i]+: { queue: "bulk", limits+: { memory: super.memory * 4 } }
  for i in std.range(0, § - 1) if i % 3 == 0
} }
""",
    "main.pkl": r"""class Limits { cpu: Int; memory: Int }
class Job {
  image: String
  retries: Int(isBetween(0, 9)) = 2
  queue: "main"|"bulk" = "main"
  label: String = "\(queue)/\(retries)"
  limits: Limits
}
local base: Mapping<String, Job> = new {
  for (i in IntSeq(0, § - 1)) { ["j\(i)"] { image = "jobs/j\(i):1"; limits { cpu = 1; memory = 128 } } }
}
job = (base) {
  for (i in IntSeq(0, § - 1).step(3)) { ["j\(i)"] { queue = "bulk"; limits { memory = super.memory * 4 } } }
}
output { renderer = new JsonRenderer {} }
""",
}


def overlay(n: int) -> Files:
    """Typed blocks with defaults, and an environment that overrides every third. It is written in Pkl too."""
    return with_size(OVERLAY, n)


INSTANCES = {
    "app.wcl": """let name: string
let port: int
let replicas: int = 1
let tag: string = "1"
deployment {
  name = name
  replicas = replicas
  image = "registry.test/${name}:${tag}"
  labels { app = name, tier = replicas > 2 ? "large" : "small" }
  container main { port = port, url = "http://${name}:${port}" }
}
""",
    "main.wcl": """import "app.wcl" as app
for i in range(0, §) {
  app s${i} { name = "s${i}", replicas = i % 5, port = 8000 + i }
}
""",
    "app.libsonnet": """function(name, port, replicas=1, tag="1") {
  deployment: {
    name: name,
    replicas: replicas,
    image: "registry.test/" + name + ":" + tag,
    labels: { app: name, tier: if replicas > 2 then "large" else "small" },
    container: { main: { port: port, url: "http://" + name + ":" + port } },
  },
}
""",
    "main.jsonnet": """local app = import "app.libsonnet";
{ app: { ["s" + i]: app(name="s" + i, replicas=i % 5, port=8000 + i) for i in std.range(0, § - 1) } }
""",
}


def instances(n: int) -> Files:
    """Half as many instances of a module with four inputs: an imported function in Jsonnet."""
    return with_size(INSTANCES, n // 2)


WORKLOADS: list[Maker] = [join, monorepo, alerts, inventory, overlay, instances]
