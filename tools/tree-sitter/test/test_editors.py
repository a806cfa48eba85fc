"""Neovim and Helix, set up by the manual's own lines, on the manual's own example."""

import os
import re
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
PATIENCE_SECONDS = 120


def fence(heading: str, language: str, number: int = 0) -> str:
    """An example in that language under a heading of the manual's page."""
    section = (ROOT / "docs/editors.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return str(re.findall(rf"^```{language}\b.*?\n(.*?)^```", section, re.DOTALL | re.MULTILINE)[number])


@pytest.fixture
def home(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """A new user's home folder, with the example in it."""
    for name in [name for name in os.environ if name.startswith("XDG_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(Path(os.environ["WCL"]).parent), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "main.wcl").write_text(fence("Try it", "wcl"))
    return tmp_path


def install_grammar(editor: str) -> None:
    subprocess.run(["sh", "-ec", fence(editor, "sh")], cwd=ROOT, check=True)


def test_neovim_colours_folds_fixes_hovers_renames_and_formats(home: Path) -> None:
    install_grammar("Neovim")
    (home / ".config/nvim/init.lua").write_text(fence("Neovim", "lua"))
    with (home / "main.wcl").open("a") as file:
        # Columns count bytes in Neovim, and UTF-16 units in the protocol.
        file.write('x="😀"+"${prot}"\n')
    session = Path(__file__).with_name("neovim_session.lua")
    command = ["nvim", "--headless", "-u", ".config/nvim/init.lua", "-l", str(session)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    colours, fold, first, second, message, explanation, hint, hover = done.stdout.splitlines()
    assert colours == "keyword number type label variable.member string"
    assert (fold, first, second) == ("3-6", "E040 3:28", "E040 6:12")
    assert "undefined name `prot`" in message
    assert "E040: Undefined name" in explanation
    assert hint == "= 8081"
    assert 'url: string = "http://localhost:8080"' in hover
    renamed = re.sub("port|prot", "base", fence("Try it", "wcl"))
    assert (home / "main.wcl").read_text() == renamed + 'x = "😀" + "${base}"\n'


class Terminal:
    """A program in a tmux server of its own."""

    def tmux(self, *arguments: str) -> str:
        return subprocess.check_output(["tmux", "-u", "-f", os.devnull, "-S", "tmux.socket", *arguments], text=True)

    def press(self, *keys: str) -> None:
        self.tmux("send-keys", *keys)

    def wait_for(self, pattern: str, *, with_colours: bool = False) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not re.search(pattern, screen := self.tmux("capture-pane", "-pe" if with_colours else "-p")):
            assert time.monotonic() < deadline, f"{pattern} is not in\n{screen}"
            time.sleep(0.05)


# A colour of the terminal's 256 for each of some of Helix's own capture names.
THEME = {"keyword": 101, "constant.numeric": 102, "variable.other.member": 103, "constant.builtin.boolean": 104}


@pytest.fixture
def helix(home: Path) -> Iterator[Terminal]:
    install_grammar("Helix")
    settings = home / ".config/helix"
    (settings / "languages.toml").write_text(fence("Helix", "toml"))
    (settings / "config.toml").write_text('theme = "numbered"\n' + fence("Helix", "toml", 1))
    (settings / "themes").mkdir()
    colours = {**THEME, "ui.selection": 1}
    (settings / "themes/numbered.toml").write_text("".join(f'"{name}" = "{n}"\n' for name, n in colours.items()))
    with (home / "main.wcl").open("a") as file:
        file.write("data = <<JSON\n[true]\nJSON\n")
    terminal = Terminal()
    terminal.tmux("new-session", "-d", "-x", "120", "-y", "30", "hx", "main.wcl:2")
    yield terminal
    terminal.tmux("kill-server")


def test_helix_colours_fixes_hovers_selects_renames_and_indents(helix: Terminal) -> None:
    for colour, text in zip(THEME.values(), ["let", "8080", "url", "true"], strict=True):
        helix.wait_for(rf"38;5;{colour}m(\x1b\[[\d;]*m)*{text}", with_colours=True)
    helix.press("/prot", "Enter")
    helix.wait_for("E040")
    helix.wait_for(r"port \+ 1 = 8081")
    helix.press("Space", "k")
    helix.wait_for("E040: Undefined name")
    helix.press("Space", "a")
    helix.wait_for("Change to `port`")
    helix.press("Enter")
    helix.wait_for(r"\$\{port\}")
    helix.press("gs", "Space", "k")
    helix.wait_for('url: string = "http://localhost:8080"')
    # Selects the next attribute's value by its text object, and replaces it.
    helix.press("j", "gl", "mie", "c", "7")
    helix.wait_for(r"metrics = 7\n")
    helix.press("Escape")
    helix.wait_for("NOR")
    helix.press("gg", "4l", "Space", "r")
    helix.wait_for("rename-to:")
    helix.press("C-u", "base", "Enter")
    helix.wait_for(r"\$\{base\}")
    # A new line under `server web {` is indented.
    helix.press("3gg", "o", "8")
    helix.wait_for(r" 4    8\s")
