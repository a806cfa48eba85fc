"""The checkout, and the ways in which packaging runs programs and handles files."""

import os
import re
import shutil
import subprocess
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# ci/release sets these.
SCRATCH, TOOLS, TARGET = (Path(os.environ[name]) for name in ("SCRATCH", "TOOLS", "CARGO_TARGET_DIR"))


def _read_setting(path: str, start: str) -> str:
    return str(re.findall(f'^{start}"?([^"\n]+)', (ROOT / path).read_text(encoding="utf-8"), re.MULTILINE)[0])


VERSION = _read_setting("Cargo.toml", "version = ")
ABI_VERSION = _read_setting("include/wcl.h", "#define WCL_ABI_VERSION ")


def run(*command: str | Path, folder: Path = ROOT, **variables: str) -> None:
    """Runs a program, with further environment variables."""
    subprocess.run(command, cwd=folder, env=os.environ | variables, check=True)


def output_of(*command: str | Path) -> str:
    """What a program prints."""
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def in_part(part: str, *command: str | Path) -> None:
    """Runs a function of a file in ci/parts, which knows where its toolchain is."""
    run("bash", "-c", '. ci/lib.sh && in_part "$@"', "bash", part, *command)


def new_folder() -> Path:
    """An empty folder, in which to put a package together."""
    return Path(tempfile.mkdtemp(dir=SCRATCH))


def copy(source: Path, destination: Path) -> None:
    """Copies a file, and makes the folders that it needs."""
    destination.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, destination)


def write(path: Path, text: str) -> None:
    """Writes a file, and makes the folders that it needs."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def copy_tracked(folder: str, destination: Path) -> None:
    """Copies a folder of the checkout, without what builds have left in it."""
    for name in output_of("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", folder).split("\0")[
        :-1
    ]:
        copy(ROOT / name, destination / Path(name).relative_to(folder))


def replace_once(path: Path, pattern: str, replacement: str) -> None:
    """Rewrites the first match in a file, which must have one."""
    text, count = re.subn(pattern, lambda _: replacement, path.read_text(encoding="utf-8"), count=1)
    if count == 0:
        raise SystemExit(f"error: {path.name} has no `{pattern}`")
    write(path, text)


def pack(folder: Path, archive: Path, top: str) -> None:
    """Writes a .zip or .tar.gz, in which `folder` has the name `top`."""

    def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        member.mode = 0o755 if member.mode & 0o100 else 0o644
        return member

    if archive.suffix == ".zip":
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
            for path in sorted(path for path in folder.rglob("*") if path.is_file()):
                zipped.write(path, f"{top}/{path.relative_to(folder)}")
    else:
        with tarfile.open(archive, "w:gz", compresslevel=6) as tarred:
            tarred.add(folder, top, filter=without_owner)
