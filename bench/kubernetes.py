"""The template of examples/kubernetes over many services, and the same in Jsonnet."""

import json
from pathlib import Path

from documents import Files, lines

HERE = Path(__file__).resolve().parent


def name_of(i: int) -> str:
    """Padded, since Jsonnet takes the services in the order of their names."""
    return f"svc-{i:06}"


def fields_of(i: int) -> dict[str, object]:
    """Of ten services, one is a database, one a job, one public, and the rest plain servers."""
    fields: dict[str, object] = {"image": f"registry.example.com/{name_of(i)}:1.{i % 9}"}
    if i % 10 == 0:
        return fields | {"port": 5432, "user": 999, "memory": "512Mi", "disk": {"path": "/data", "size": "1Gi"}}
    fields |= {"env": {"LOG_LEVEL": "info", "SHARD": str(i % 16)}, "secrets": {"DB_PASSWORD": f"password-{i}"}}
    if i % 10 == 1:
        return fields | {"schedule": "0 7 * * *", "args": ["remind", "--within=24h"]}
    fields |= {"port": 8080, "health": "/healthz", "replicas": 1 + i % 3}
    return fields | ({"route": f"/{name_of(i)}", "max_replicas": 12} if i % 10 == 2 else {})


def used_by(i: int) -> list[str]:
    return [name_of(i - i % 10)] if i % 10 else []


def in_wcl(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {in_wcl(entry)}" for key, entry in value.items()) + " }"
    return json.dumps(value)


def kubernetes(n: int) -> Files:
    """A tenth as many services as the size, each giving three or four manifests."""
    cluster = {"namespace": "ferry", "domain": "ferry.example.com"}

    def service(i: int) -> str:
        fields = "".join(f"  {key} = {in_wcl(value)}\n" for key, value in fields_of(i).items() if key != "secrets")
        return f"service {name_of(i)} {{\n{fields}  uses = [{', '.join(map(json.dumps, used_by(i)))}]\n}}"

    services = lines(n // 10, lambda i: f'"{name_of(i)}": {json.dumps(fields_of(i) | {"uses": used_by(i)})},')
    secrets = {name_of(i): fields["secrets"] for i in range(n // 10) if "secrets" in (fields := fields_of(i))}
    inputs = "".join(f"{key} = {json.dumps(value)}\n" for key, value in (cluster | {"secrets": secrets}).items())
    example = HERE.parent / "examples/kubernetes"
    return {
        "main.wcl": f'import "template.wcl" as stack\nstack shop {{\n{inputs}{lines(n // 10, service)}}}\n',
        "main.jsonnet": f'(import "kubernetes.libsonnet")({json.dumps(cluster)}, {{\n{services}}})\n',
        **{name: (example / name).read_text(encoding="utf-8") for name in ("template.wcl", "schema.wcl")},
        "kubernetes.libsonnet": (HERE / "kubernetes.libsonnet").read_text(encoding="utf-8"),
    }
