"""What it costs to import all of Kubernetes' types, as generated from a real API server's OpenAPI document.

usage: imported_types.py WCL FOLDER
"""

import subprocess
import sys
from pathlib import Path

from api_server import temporary_cluster
from catalogue import eval_command
from compare import START_RUNS, check_equal
from measure import costs, print_header, print_row

DEPLOYMENT = """manifest web {
  apiVersion = "apps/v1"
  kind = "Deployment"
  metadata { name = "web" }
  spec {
    selector { matchLabels = { app = "web" } }
    template {
      metadata { labels = { app = "web" } }
      spec { containers = [{ name = "web", image = "web:1" }] }
    }
  }
}
"""


def main(wcl: str, folder: Path) -> None:
    with temporary_cluster(folder) as cluster:
        (folder / "openapi.json").write_text(cluster.read("/openapi/v2"), encoding="utf-8")
    types = folder / "k8s.wcl"
    subprocess.run(
        [wcl, "schema", "--from", "openapi", folder / "openapi.json", "-o", types], check=True, capture_output=True
    )
    count = types.read_text(encoding="utf-8").count('\nschema "')
    documents = {
        "alone": DEPLOYMENT,
        f"checked, with {count} schemas imported": f'import "k8s.wcl" as k8s\n@schema("k8s.Deployment")\n{DEPLOYMENT}',
    }
    commands = []
    for index, text in enumerate(documents.values()):
        entry = folder / f"deployment-{index}.wcl"
        entry.write_text(text, encoding="utf-8")
        commands.append(eval_command(wcl, entry))
    check_equal("the Deployment", *commands)
    print_header("A Deployment", "ms", "MB")
    for name, cost in zip(documents, costs(commands, START_RUNS), strict=True):
        print_row(name, f"{cost.milliseconds:.1f}", f"{cost.megabytes:.1f}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
