"""What the command must do differently on Windows. WINE and WCL name the programs."""

import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    write("main.wcl", "a=1")


def write(path: str | Path, text: str) -> None:
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def wine(*command: str, status: int = 0) -> str:
    emulator = os.environ["WINE"].split()
    result = subprocess.run([*emulator, *command], capture_output=True, text=True, input="", check=False)
    assert result.returncode == status, result.stdout + result.stderr
    return result.stdout + result.stderr


def wcl(*arguments: str, status: int = 0) -> str:
    return wine(os.environ["WCL"], *arguments, status=status)


def test_existing_files_are_replaced() -> None:
    write("out.yaml", "a much longer text")
    write("out/a.txt", "old")
    wcl("eval", "main.wcl", "-o", "out.yaml")
    wcl("eval", "main.wcl", "-e", '{"a.txt" = "new"}', "--out-dir", "out")
    wcl("fmt", "--write", "main.wcl")
    wcl("set", "main.wcl", "a", "2")
    files = {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    assert list(json.loads(files.pop("out/.wcl-outputs"))["owners"]) == ["../main.wcl"]
    assert files == {"main.wcl": b"a = 2\n", "out.yaml": b"a: 1\n", "out/a.txt": b"new"}


def test_a_file_is_replaced_whole_unless_it_has_another_name() -> None:
    with Path("main.wcl").open() as reader:
        wcl("set", "main.wcl", "a", "2")
        assert (reader.read(), Path("main.wcl").read_text()) == ("a=1", "a=2")
    Path("twin.wcl").hardlink_to("main.wcl")
    wcl("set", "main.wcl", "a", "3")
    assert Path("twin.wcl").read_text() == "a=3"


def test_edits_at_the_same_time_all_land() -> None:
    names = [f"v{number}" for number in range(8)]
    with ThreadPoolExecutor(len(names)) as pool:
        list(pool.map(lambda name: wcl("set", "main.wcl", name, "1"), names))
    assert sorted(json.loads(wcl("eval", "main.wcl"))) == ["a", *names]
    assert os.listdir() == ["main.wcl"]


def test_stale_files_and_a_killed_runs_drafts_are_removed() -> None:
    wcl("eval", "main.wcl", "-e", '{"sub/old" = "", "Kept" = ""}', "--out-dir", "out")
    assert '"sub/old"' in Path("out/.wcl-outputs").read_text()
    write("out/.wcl-folder.tmp", "")
    write("out/sub/.wcl-folder-1-AbCdEf.tmp", "")
    wcl("eval", "main.wcl", "-e", '{"KEPT" = ""}', "--out-dir", "out", "--prune")
    assert sorted(os.listdir("out")) == [".wcl-outputs", "Kept"]


def test_an_input_is_not_overwritten_under_another_spelling() -> None:
    assert "MAIN.WCL" in wcl("eval", "main.wcl", "-o", r".\MAIN.WCL", status=1)
    assert Path("main.wcl").read_text() == "a=1"


@pytest.mark.parametrize("device", ["NUL", "nul", r"\\.\NUL"])
def test_output_can_be_discarded(device: str) -> None:
    assert wcl("eval", "main.wcl", "-o", device) == ""
    assert os.listdir() == ["main.wcl"]


def test_wildcards_are_expanded() -> None:
    for name in ["in [x]/one.wcl", "in [x]/TWO.WCL", "in [x]/.hidden.wcl"]:
        write(name, "a=b")
    listed = wcl("fmt", "--check", r"in [x]\*.wcl", status=1)
    assert sorted(listed.splitlines()) == [r"in [x]\TWO.WCL", r"in [x]\one.wcl"]
    assert wcl("validate", "*/???.wcl", status=1).count("error[E040]") == 2
    assert wcl("validate", "*.wcl") == ""
    assert "*.none" in wcl("validate", "*.none", status=2)


@pytest.mark.parametrize("variable", ["APPDATA", "ProgramData"])
def test_libraries_have_default_folders(variable: str) -> None:
    write("data/wcl/lib/net.wcl", "port = 80")
    write("main.wcl", "import <net.wcl>")
    # Wine sets these variables itself, so a script does it after that.
    write("run.bat", f"@set {variable}=%CD%\\data\r\n@Z:{os.environ['WCL']} eval --compact main.wcl %1\r\n")
    assert wine("cmd", "/c", "run.bat") == '{"port":80}\n'
    assert "E015" in wine("cmd", "/c", "run.bat", "--no-default-lib-paths", status=1)


@pytest.mark.parametrize("path", [r"lib\\net.wcl", r"lib\\*.wcl", "lib/net.wcl::$DATA", "NUL"])
def test_an_import_finds_only_what_it_would_elsewhere(path: str) -> None:
    write("lib/net.wcl", "port = 80")
    write("main.wcl", f'import "{path}"')
    diagnostics = json.loads(wcl("eval", "--diagnostics", "json", "main.wcl", status=1))
    assert [found["code"] for found in diagnostics] == ["E016" if "*" in path else "E010"]


@pytest.mark.parametrize("name", ["notes:hidden", "sub/NUL", "trailing."])
def test_an_output_folder_refuses_names_that_windows_misreads(name: str) -> None:
    write("main.wcl", f'"{name}" = "text"')
    assert "Windows does not allow" in wcl("eval", "main.wcl", "--out-dir", "out", status=1)
    assert not Path("out").exists()


def test_a_template_runs_a_plain_command_without_sh(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("WINEPATH", f"Z:{Path(os.environ['WCL']).parent}")
    command = "wcl eval main.wcl --var-string v={note} -e v --format json -o 'a note.json'"
    write("t.spud", f'ask note "Note" string\nrun "{command}"')
    note = 'it\'s "%PATH%" & $(date) \\'
    wcl("scaffold", "run", "t.spud", "--var", f"note={note}", "--allow-run")
    assert json.loads(Path("a note.json").read_text()) == note


def test_a_template_that_needs_sh_writes_nothing_without_it() -> None:
    write("t.spud", 'mkdir "made"\nrun "sort a | uniq"')
    message = wcl("scaffold", "run", "t.spud", "--allow-run", status=1)
    assert "t.spud:2:5" in message and "Git for Windows" in message
    assert not Path("made").exists()
