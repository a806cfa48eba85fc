"""examples/kubernetes, applied to a real API server and read back from it."""

import base64
import shutil
from pathlib import Path
from typing import Any

import pytest
from api_server import Cluster
from wcl_command import EXAMPLES, evaluate, run_eval

EXAMPLE = EXAMPLES / "kubernetes"
KINDS = "configmaps,cronjobs,deployments,horizontalpodautoscalers,ingresses,secrets,services,statefulsets"
# Text that a careless writer of YAML would change.
PASSWORD = 'no: "it\'s" #${1}\né'
GATEWAY_KEY = "0123"


def manifests(folder: Path, entry: str, *flags: str, chosen: str = "query(..manifest)") -> str:
    arguments = [entry, "-e", chosen, "--format", "yaml-stream", "--var-env", "db_password=DB_PASSWORD", *flags]
    return evaluate(folder, *arguments, environment={"DB_PASSWORD": PASSWORD, "GATEWAY_KEY": GATEWAY_KEY})


def deploy(cluster: Cluster, namespace: str, stream: str) -> dict[str, Any]:
    """Applies the stream, and gives what the namespace then holds."""
    applied = cluster.apply(stream)
    assert applied.returncode == 0, applied.stderr
    return cluster.objects(namespace, KINDS)


def pod(workload: Any) -> Any:
    return workload["spec"]["template"]["spec"]


def secret(objects: dict[str, Any], name: str, key: str) -> str:
    return base64.b64decode(objects[f"Secret/{name}"]["data"][key]).decode()


def test_staging(cluster: Cluster) -> None:
    objects = deploy(cluster, "ferry-staging", manifests(EXAMPLE, "staging.wcl"))

    assert objects["Ingress/public"]["spec"]["rules"][0]["host"] == "staging.ferry.example.com"
    assert objects["ConfigMap/bookings"]["data"] == {"LOG_LEVEL": "debug", "HOLD_SEATS_FOR": "1m"}
    assert objects["CronJob/reminders"]["spec"]["schedule"] == "*/10 * * * *"
    assert objects["Deployment/bookings"]["spec"]["replicas"] == 1
    assert {"name": "INBOX_ADDRESS", "value": "inbox:1025"} in pod(objects["Deployment/mailer"])["containers"][0]["env"]
    assert secret(objects, "db", "POSTGRES_PASSWORD") == PASSWORD
    assert "Deployment/inbox" in objects
    assert "HorizontalPodAutoscaler/web" not in objects


def test_production(cluster: Cluster) -> None:
    stream = manifests(EXAMPLE, "production.wcl", "--var", "tag=1.10", "--var-env", "gateway_key=GATEWAY_KEY")
    objects = deploy(cluster, "ferry", stream)

    assert objects["Ingress/public"]["spec"]["rules"][0]["host"] == "ferry.example.com"
    assert objects["ConfigMap/bookings"]["data"] == {"LOG_LEVEL": "info", "HOLD_SEATS_FOR": "15m"}
    assert secret(objects, "payments", "GATEWAY_KEY") == GATEWAY_KEY
    assert [name for name in objects if name.endswith("/inbox")] == []

    bookings = objects["Deployment/bookings"]
    assert bookings["spec"]["replicas"] == 3
    assert pod(bookings)["containers"][0]["image"] == "registry.example.com/ferry/bookings:1.10"
    assert pod(bookings)["containers"][0]["resources"]["requests"] == {"cpu": "500m", "memory": "256Mi"}

    autoscaler = objects["HorizontalPodAutoscaler/web"]["spec"]
    assert (autoscaler["minReplicas"], autoscaler["maxReplicas"]) == (3, 12)
    assert autoscaler["scaleTargetRef"]["kind"] == "Deployment"

    db = objects["StatefulSet/db"]
    assert db["spec"]["volumeClaimTemplates"][0]["spec"]["resources"]["requests"] == {"storage": "100Gi"}
    assert pod(db)["nodeSelector"] == {"example.com/disk": "ssd"}
    assert pod(db)["containers"][0]["image"] == "registry.example.com/mirror/postgres:17"

    # The second instance has a `web` of its own, and follows the first one's domain.
    status = cluster.objects("ferry-status", KINDS)
    assert sorted(status) == ["Deployment/web", "Ingress/public", "Service/web"]
    assert status["Deployment/web"]["spec"]["replicas"] == 1
    assert pod(status["Deployment/web"])["containers"][0]["image"] == "registry.example.com/ferry/status:1.10"
    assert status["Ingress/public"]["spec"]["rules"][0]["host"] == "status.ferry.example.com"


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        ("spec { replica = 2 }", 'unknown field "spec.replica"'),
        ("spec { replicas = -1 }", "spec.replicas: Invalid value"),
        ("spec { template { spec { hostNetwork = true } } }", "would violate PodSecurity"),
    ],
)
def test_a_bad_manifest_is_refused(cluster: Cluster, tmp_path: Path, mistake: str, complaint: str) -> None:
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "bad.wcl").write_text(f"""
        import "app.wcl"
        @override stack status {{
          namespace = "refused"
          manifest web-workload {{ {mistake} }}
        }}
    """)
    applied = cluster.apply(manifests(tmp_path, "bad.wcl", chosen="query(stack#status.manifest)"))

    assert applied.returncode != 0
    assert complaint in applied.stderr


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        ("service web { replica = 2 }", "did you mean `replicas`?"),
        ('service web { uses = ["mailer"] }', "are called, but have no port: mailer"),
        ('domian = "example.com"', "did you mean `domain`?"),
        ('secrets dbb { A = "b" }', "must be the name of a service"),
        ("service reminders { max_replicas = 2 }", "have a port, disk or max_replicas: reminders"),
    ],
)
def test_a_bad_description_gives_no_manifests(tmp_path: Path, mistake: str, complaint: str) -> None:
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "bad.wcl").write_text(f'import "app.wcl"\n@override stack shop {{ {mistake} }}')
    result = run_eval(tmp_path, "bad.wcl", "--var", "db_password=not-a-real-password")

    assert (result.returncode, result.stdout) == (1, "")
    assert complaint in result.stderr


def test_the_template_takes_a_generated_description(cluster: Cluster, tmp_path: Path) -> None:
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "generated.wcl").write_text("""
        import "template.wcl" as stack
        stack parts {
          namespace = "generated"
          domain = "example.com"
          for n in range(0, 3) {
            service part-${n} { image = "part", port = 8000 + n, uses = ["part-0"] }
          }
        }
    """)
    objects = deploy(
        cluster, "generated", evaluate(tmp_path, "generated.wcl", "-e", "query(..manifest)", "--format=yaml-stream")
    )

    assert sorted(objects) == [f"{kind}/part-{n}" for kind in ("Deployment", "Service") for n in range(3)]
    assert pod(objects["Deployment/part-2"])["containers"][0]["env"] == [
        {"name": "PART_0_ADDRESS", "value": "part-0:8000"}
    ]
