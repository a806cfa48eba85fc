"""Loaders: their warnings, the environment, the program's own types, and watching."""

import gc
import queue
import threading
import traceback
import warnings
from dataclasses import dataclass

import pydantic
import pytest

import wcl


class Database(pydantic.BaseModel):
    port: int
    pin: int = 0


@dataclass
class Settings:
    db: dict[str, Database]


def test_a_loader_warns_at_its_callers_line(tmp_path):
    path = tmp_path / "main.wcl"
    path.write_text("let idle = 1")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", wcl.WclWarning)
        wcl.loads("let idle = 1")
        wcl.load(path)
        wcl.parse_file(path).check()
        wcl.Watcher(path, interval=None)
    assert [(found.filename, found.message.diagnostic.code) for found in caught] == [(__file__, "W002")] * 4


def test_the_environment_and_secrets_are_read_by_type_at_each_run(tmp_path, monkeypatch):
    (tmp_path / "token").write_text("007\n")
    source = "let port: int\n@sensitive\nlet token: string\nout = [port, token]"
    program = wcl.compile(source, env_prefix="APP_", secrets_dir=tmp_path)
    for port in (9000, 9001):
        monkeypatch.setenv("APP_PORT", str(port))
        assert program.run().values == {"out": [port, "007"]}
    assert "007" not in str(program.run().masked_values())


def test_values_decode_into_dataclasses_and_models():
    assert wcl.loads("db main { port = 1 }", into=Settings) == Settings({"main": Database(port=1)})


def test_a_misfit_has_its_place_and_shows_no_secret():
    source = '@sensitive\nlet pin = "hunter2"\ndb a {\n  port = "x"\n  pin = pin\n}\ndb b {}'
    with pytest.raises(ValueError, match="do not fit Settings") as error:
        wcl.loads(source, into=Settings, file_name="a.wcl")
    faults = [line.split(": ")[:2] for line in str(error.value).splitlines()[1:]]
    assert [(place.split(":")[1], path) for place, path in faults] == [
        ("4", "db.a.port"),
        ("2", "db.a.pin"),
        ("7", "db.b.port"),
    ]
    assert error.value.__context__ is None
    assert "hunter2" not in "".join(traceback.format_exception(error.value))


def test_a_misfit_shows_no_secret_key():
    with pytest.raises(ValueError, match="do not fit") as error:
        wcl.loads('@sensitive\nlet key = "hunter2"\ndb = { "${key}" = { port = "x" } }', into=Settings)
    assert "hunter2" not in str(error.value)


def test_a_watcher_keeps_the_last_good_version(tmp_path):
    path = tmp_path / "main.wcl"
    path.write_text('import? "local.wcl"\nport = 80')
    watcher = wcl.Watcher(path, interval=None)
    assert watcher.refresh() is None
    (tmp_path / "local.wcl").write_text('import "more.wcl"')
    with pytest.raises(wcl.WclError, match=r"more\.wcl"):
        watcher.refresh()
    assert (watcher.refresh(), watcher.values) == (None, {"port": 80})
    (tmp_path / "more.wcl").write_text("debug = true")
    assert watcher.refresh() is watcher.document
    path.unlink()
    with pytest.raises(FileNotFoundError):
        watcher.refresh()
    assert (watcher.refresh(), watcher.values) == (None, {"debug": True, "port": 80})
    path.write_text("port = 8080")
    assert watcher.refresh().values == {"port": 8080}


def test_a_watcher_skips_a_version_that_is_still_being_written(tmp_path):
    path = tmp_path / "main.wcl"
    path.write_text("a = 1")
    watcher = wcl.Watcher(path, interval=None, functions={"finish": lambda _: path.write_text("a = 1\nb = 222")})
    path.write_text("a = finish()")
    assert (watcher.refresh(), watcher.refresh().values) == (None, {"a": 1, "b": 222})


def test_a_watchers_thread_reports_and_outlives_a_failing_callback(tmp_path, caplog):
    path, events = tmp_path / "main.wcl", queue.Queue()
    path.write_text("port = 80")
    with wcl.Watcher(path, interval=0.01, on_change=events.put, on_error=lambda e: events.put(e) or 1 / 0) as watcher:
        path.write_text("port = 80 / 0")
        assert isinstance(events.get(timeout=60), wcl.WclError)
        path.write_text("port = 8080")
        assert events.get(timeout=60).values == watcher.values == {"port": 8080}
    assert "ZeroDivisionError" in caplog.text


def test_a_dropped_watcher_ends_its_thread(tmp_path):
    (tmp_path / "main.wcl").touch()
    watcher = wcl.Watcher(tmp_path / "main.wcl", interval=0.01)
    (thread,) = [thread for thread in threading.enumerate() if thread.name == "wcl.Watcher"]
    del watcher
    gc.collect()
    thread.join(60)
    assert not thread.is_alive()
