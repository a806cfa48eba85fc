"""The manual's lines for Neovim, in Neovim."""

import os
import re
import subprocess
import sys
from pathlib import Path

MANUAL = Path(__file__).parents[3] / "docs" / "editors.md"

SESSION = """
vim.cmd.edit("main.wcl")
assert(vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end))
local found = vim.diagnostic.get(0)[1]
io.stdout:write(found.code, " ", found.lnum, ":", found.col, "\\n")
vim.api.nvim_buf_set_text(0, 1, 16, 1, 20, { "port" })
assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == 0 end))
vim.api.nvim_win_set_cursor(0, { 1, 0 })
vim.lsp.buf.rename("base")
assert(vim.wait(60000, function() return vim.fn.getline(1) ~= "port=80" end))
vim.lsp.buf.format({ timeout_ms = 60000 })
vim.cmd.write()
"""


def test_neovim_shows_diagnostics_renames_and_formats(tmp_path: Path) -> None:
    [lines] = re.findall(r"```lua\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    (tmp_path / "session.lua").write_text(lines + SESSION)
    (tmp_path / "main.wcl").write_bytes('port=80\nx = "😀" + "${prot}"\n'.encode())
    folders = {name: str(tmp_path) for name in ["XDG_STATE_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME"]}
    search_path = os.pathsep.join([str(Path(os.environ["WCL"]).parent), os.environ["PATH"]])
    command = [str(Path(sys.executable).with_name("nvim")), "--clean", "--headless", "-l", "session.lua"]
    environment = {**os.environ, **folders, "PATH": search_path}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=False)
    assert (done.returncode, done.stdout) == (0, b"E040 1:16\n"), done.stderr
    assert (tmp_path / "main.wcl").read_bytes().decode() == 'base = 80\nx = "😀" + "${base}"\n'
