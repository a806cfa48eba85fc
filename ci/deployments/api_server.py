"""A real Kubernetes API server on loopback. It has no nodes, so it checks and stores objects but runs nothing."""

import http.client
import json
import os
import secrets
import socket
import ssl
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

LOOPBACK = "127.0.0.1"
# Only a hung program waits this long, however busy the machine is.
PATIENCE_SECONDS = 300
PORT_ATTEMPTS = 5


class PortTaken(Exception):
    """Another program took a port between its choice and its use."""


class Cluster:
    """Runs kubectl against the server whose files are in `folder`, and never against a cluster of the user's."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(folder)}

    def kubectl(self, *arguments: str, stdin: str = "") -> subprocess.CompletedProcess[str]:
        command = ["kubectl", "--kubeconfig", str(self.folder / "kubeconfig"), *arguments]
        return subprocess.run(
            command,
            input=stdin,
            env=self.environment,
            capture_output=True,
            text=True,
            check=False,
            timeout=PATIENCE_SECONDS,
        )

    def apply(self, manifests: str) -> subprocess.CompletedProcess[str]:
        """Unknown fields are errors, as are warnings, such as those of deprecated APIs and of pod security."""
        return self.kubectl("apply", "--validate=strict", "--warnings-as-errors", "-f", "-", stdin=manifests)

    def dry_run(self, collection: str, objects: list[Any]) -> list[tuple[int, str]]:
        """The status and body with which strict validation answers each creation. kubectl would be too slow for many."""
        config = json.loads((self.folder / "kubeconfig").read_text())
        server, token = config["clusters"][0]["cluster"], config["users"][0]["user"]["token"]
        context = ssl.create_default_context(cafile=self.folder / server["certificate-authority"])
        address = server["server"].removeprefix("https://")
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        answers = []
        with closing(http.client.HTTPSConnection(address, context=context, timeout=PATIENCE_SECONDS)) as connection:
            for body in objects:
                connection.request("POST", f"{collection}?dryRun=All&fieldValidation=Strict", json.dumps(body), headers)
                response = connection.getresponse()
                answers.append((response.status, response.read().decode()))
        return answers

    def read(self, path: str) -> str:
        result = self.kubectl("get", "--raw", path)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def objects(self, namespace: str, kinds: str) -> dict[str, Any]:
        """What the server holds of these kinds, by `Kind/name`."""
        result = self.kubectl("get", kinds, "--namespace", namespace, "--output", "json")
        assert result.returncode == 0, result.stderr
        return {f"{item['kind']}/{item['metadata']['name']}": item for item in json.loads(result.stdout)["items"]}


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server((LOOPBACK, 0))) for _ in range(count)]
        return [held.getsockname()[1] for held in sockets]


@contextmanager
def running(cluster: Cluster, command: list[str], is_ready: Callable[[str], bool]) -> Iterator[None]:
    """Starts a server and waits until `is_ready`, which is given its log so far. Leaving always stops it."""
    log = cluster.folder / f"{command[0]}.log"
    with log.open("w") as output:
        server = subprocess.Popen(command, cwd=cluster.folder, env=cluster.environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not is_ready(log.read_text(errors="replace")):
            if server.poll() is not None or time.monotonic() > deadline:
                text = log.read_text(errors="replace")
                fault = PortTaken if "address already in use" in text else RuntimeError
                raise fault(f"{command[0]} did not start:\n{text[-4000:]}")
            time.sleep(0.5)
        yield
    finally:
        # Its data is thrown away, so there is no need for a slow, orderly shutdown.
        server.kill()
        server.wait()


def etcd_command(client_url: str, peer_url: str) -> list[str]:
    return [
        "etcd",
        "--data-dir=etcd",
        "--unsafe-no-fsync",
        f"--listen-client-urls={client_url}",
        f"--advertise-client-urls={client_url}",
        f"--listen-peer-urls={peer_url}",
        f"--initial-advertise-peer-urls={peer_url}",
        f"--initial-cluster=default={peer_url}",
    ]


def api_server_command(etcd_url: str, port: int) -> list[str]:
    return [
        "kube-apiserver",
        f"--etcd-servers={etcd_url}",
        f"--bind-address={LOOPBACK}",
        f"--secure-port={port}",
        # A loopback address may be advertised only if it is not published as an endpoint.
        f"--advertise-address={LOOPBACK}",
        "--endpoint-reconciler-type=none",
        "--cert-dir=certificates",
        "--token-auth-file=tokens.csv",
        "--authorization-mode=RBAC",
        "--service-cluster-ip-range=10.0.0.0/24",
        f"--service-account-issuer=https://{LOOPBACK}:{port}",
        "--service-account-key-file=accounts.key",
        "--service-account-signing-key-file=accounts.key",
    ]


def write_credentials(folder: Path, port: int) -> None:
    token = secrets.token_hex()
    (folder / "tokens.csv").write_text(f"{token},tester,tester,system:masters\n")
    subprocess.run(["openssl", "genrsa", "-out", folder / "accounts.key", "2048"], check=True, capture_output=True)
    server = {"server": f"https://{LOOPBACK}:{port}", "certificate-authority": "certificates/apiserver.crt"}
    kubeconfig = {
        "apiVersion": "v1",
        "kind": "Config",
        "clusters": [{"name": "test", "cluster": server}],
        "users": [{"name": "test", "user": {"token": token}}],
        "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
        "current-context": "test",
    }
    (folder / "kubeconfig").write_text(json.dumps(kubeconfig))


def start(folder: Path, stack: ExitStack) -> Cluster:
    """Starts both servers, which `stack` then stops. Neither is called until its log shows that it has its port."""
    folder.mkdir(mode=0o700)
    cluster = Cluster(folder)
    client_port, peer_port, port = free_ports(3)
    etcd_url = f"http://{LOOPBACK}:{client_port}"
    write_credentials(folder, port)

    def api_server_is_ready(log: str) -> bool:
        return "Serving securely" in log and cluster.kubectl("get", "--raw", "/readyz").returncode == 0

    etcd = etcd_command(etcd_url, f"http://{LOOPBACK}:{peer_port}")
    stack.enter_context(running(cluster, etcd, lambda log: "ready to serve client requests" in log))
    stack.enter_context(running(cluster, api_server_command(etcd_url, port), api_server_is_ready))
    return cluster


@contextmanager
def temporary_cluster(folder: Path) -> Iterator[Cluster]:
    for attempt in range(1, PORT_ATTEMPTS + 1):
        with ExitStack() as stack:
            try:
                cluster = start(folder / f"attempt-{attempt}", stack)
            except PortTaken:
                if attempt == PORT_ATTEMPTS:
                    raise
                continue
            yield cluster
            return
