"""The API server that the tests share."""

import signal
from collections.abc import Iterator

import pytest
from api_server import Cluster, temporary_cluster

# A request to stop unwinds the tests, as Ctrl-C does, so that the server is stopped too.
for request in (signal.SIGTERM, signal.SIGHUP):
    signal.signal(request, signal.default_int_handler)


@pytest.fixture(scope="session")
def cluster(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Cluster]:
    with temporary_cluster(tmp_path_factory.mktemp("cluster")) as started:
        yield started
