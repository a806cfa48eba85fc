"""The types that `wcl schema --from` writes for a real API server, held against that server's strict validation."""

import json
from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path
from typing import Any

import pytest
from api_server import Cluster
from mistakes import Sample, as_blocks, as_maps, with_mistakes
from wcl_command import EXAMPLES, evaluate, run_wcl

HERE = Path(__file__).resolve().parent
NAMESPACE = "typed"
SEED = 1
Style = Callable[[Sample], str]
in_each_style = pytest.mark.parametrize("style", [as_blocks, as_maps])


def generate(folder: Path, source: str, texts: list[str]) -> None:
    for index, text in enumerate(texts):
        (folder / f"{index}.source").write_text(text)
    result = run_wcl(folder, "schema", "--from", source, *(f"{i}.source" for i in range(len(texts))), "-o", "types.wcl")
    assert result.returncode == 0, result.stderr


def write_document(folder: Path, samples: list[Sample], style: Style) -> None:
    """The sample at index `i` is on line `i + 2`."""
    lines = (f'@schema("k8s.{it.schema}") manifest m{i} {{ {style(it)} }}\n' for i, it in enumerate(samples))
    (folder / "main.wcl").write_text('import "types.wcl" as k8s\n' + "".join(lines))


def assert_unchanged(folder: Path, samples: list[Sample], style: Style) -> None:
    write_document(folder, samples, style)
    assert list(json.loads(evaluate(folder, "main.wcl", "-e", "manifest")).values()) == [it.data for it in samples]


def refused_by_types(folder: Path, samples: list[Sample], style: Style) -> set[str]:
    write_document(folder, samples, style)
    found = json.loads(run_wcl(folder, "validate", "main.wcl", "--diagnostics", "json").stderr)
    assert [it["rendered"] for it in found if it["code"] not in ("E070", "E071", "E072", "E073")] == []
    assert {it["file"] for it in found} == {"main.wcl"}
    return {samples[it["line"] - 2].label for it in found}


def api_of(data: Any) -> str:
    return "api/v1" if data["apiVersion"] == "v1" else f"apis/{data['apiVersion']}"


def statuses(cluster: Cluster, originals: list[Sample], samples: list[Sample]) -> dict[str, int]:
    """The server's answer to each sample, sent where its kind's original would go."""
    found: dict[str, int] = {}
    for schema, data in {it.schema: it.data for it in originals}.items():
        resources = json.loads(cluster.read(f"/{api_of(data)}"))["resources"]
        resource = next(it for it in resources if it["kind"] == data["kind"] and "/" not in it["name"])
        scope = f"namespaces/{NAMESPACE}/" if resource["namespaced"] else ""
        sent = [it for it in samples if it.schema == schema]
        answers = cluster.dry_run(f"/{api_of(data)}/{scope}{resource['name']}", [data, *(it.data for it in sent)])
        assert answers[0][0] == HTTPStatus.CREATED, answers[0]
        found |= {it.label: status for it, (status, _) in zip(sent, answers[1:], strict=True)}
    return found


@pytest.fixture(scope="module", autouse=True)
def namespace(cluster: Cluster) -> None:
    assert cluster.kubectl("create", "namespace", NAMESPACE).returncode == 0


@pytest.fixture(scope="module")
def example() -> list[Sample]:
    """The manifests of production, moved to where no other test has made them."""
    variables = ["--var", "tag=1.10", "--var", "gateway_key=key", "--var", "db_password=not-a-real-password"]
    manifests = json.loads(evaluate(EXAMPLES / "kubernetes", "production.wcl", "-e", "query(..manifest)", *variables))
    for data in manifests:
        data["metadata"] |= {"name": "unmade"} if data["kind"] == "Namespace" else {"namespace": NAMESPACE}
    qualified = {"HorizontalPodAutoscaler": "HorizontalPodAutoscaler_v2"}
    return [Sample("", qualified.get(data["kind"], data["kind"]), data) for data in manifests]


@pytest.fixture(scope="module", params=["v2", "v3"])
def types(
    request: pytest.FixtureRequest, cluster: Cluster, example: list[Sample], tmp_path_factory: pytest.TempPathFactory
) -> Path:
    """A folder with the types of the server's one OpenAPI 2 file, or of its OpenAPI 3 files for the example."""
    apis = sorted({api_of(it.data) for it in example} | {"apis/autoscaling/v1"})
    paths = ["/openapi/v2"] if request.param == "v2" else [f"/openapi/v3/{api}" for api in apis]
    folder = tmp_path_factory.mktemp("types")
    generate(folder, "openapi", [cluster.read(path) for path in paths])
    return folder


@pytest.fixture(scope="module")
def answers(cluster: Cluster, example: list[Sample]) -> dict[str, int]:
    return statuses(cluster, example, list(with_mistakes(example, SEED)))


@in_each_style
def test_the_example_fits_and_is_output_as_written(types: Path, example: list[Sample], style: Style) -> None:
    assert_unchanged(types, example, style)


@in_each_style
def test_the_types_refuse_what_the_server_cannot_read(
    types: Path, example: list[Sample], answers: dict[str, int], style: Style
) -> None:
    # What it can read may still break a rule that its OpenAPI files lack, as a selector that matches no label does.
    assert set(answers.values()) == {HTTPStatus.CREATED, HTTPStatus.BAD_REQUEST, HTTPStatus.UNPROCESSABLE_ENTITY}
    unreadable = {label for label, status in answers.items() if status == HTTPStatus.BAD_REQUEST}
    assert len(unreadable) > 400
    assert refused_by_types(types, list(with_mistakes(example, SEED)), style) == unreadable


@in_each_style
def test_a_custom_resource_is_refused_as_the_server_refuses_it(cluster: Cluster, tmp_path: Path, style: Style) -> None:
    definition = evaluate(HERE, "widget.wcl", "-e", "definition")
    assert cluster.apply(definition).returncode == 0
    assert cluster.kubectl("wait", "--for=condition=Established", "crd/widgets.example.test").returncode == 0
    generate(tmp_path, "crd", [definition])
    widgets = [Sample("", "Widget", json.loads(evaluate(HERE, "widget.wcl", "-e", "widget")))]
    assert_unchanged(tmp_path, widgets, style)

    samples = list(with_mistakes(widgets, SEED))
    refused = {label for label, status in statuses(cluster, widgets, samples).items() if status != HTTPStatus.CREATED}
    assert 40 < len(refused) < len(samples)
    assert refused_by_types(tmp_path, samples, style) == refused
