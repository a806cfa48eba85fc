"""Builds all that a maintainer uploads, with the version in Cargo.toml, and audits every binary in it."""

import argparse
import hashlib
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from .archives import package_c_library, package_command, package_examples
from .audit import audit_folder
from .gems import DEFAULT_RUBIES, package_ruby, ruby_extensions, set_up_rubies
from .managed import package_dotnet, package_java
from .modules import package_go, package_zig
from .npm import package_browser, package_node, package_vscode
from .platforms import PLATFORMS
from .release import Binary, Release
from .tuning import install_profile_merger
from .wheels import package_python
from .workspace import ROOT, in_part, run, write

# Each kind of package: what makes it, and the part of CI that installs the tools for that.
KINDS: dict[str, tuple[Callable[[Release], None], str | None]] = {
    "command": (package_command, None),
    "c": (package_c_library, None),
    "python": (package_python, None),
    "node": (package_node, "node"),
    "browser": (package_browser, "wasm"),
    "ruby": (package_ruby, "ruby"),
    "dotnet": (package_dotnet, "dotnet"),
    "java": (package_java, "java"),
    "go": (package_go, None),
    "zig": (package_zig, None),
    "vscode": (package_vscode, "vscode"),
    "examples": (package_examples, None),
}
# The kinds of package that are first to need a binary.
BINARIES: dict[str, Binary] = {
    "command": Release.command,
    "c": Release.shared_library,
    "python": Release.python_extension,
    "node": Release.node_addon,
    "ruby": ruby_extensions,
}
CHECKSUMS = "SHA256SUMS"


def parse_address(text: str) -> str:
    """The address goes into source files and module paths, so it may hold only what those do."""
    address = text.removeprefix("https://").removesuffix("/").removesuffix(".git")
    if not re.fullmatch(r"[a-z0-9-]+(\.[a-z0-9-]+)+(/\w[\w.-]*)+", address, re.ASCII):
        raise argparse.ArgumentTypeError(f"`{text}` is not of the form github.com/OWNER/NAME")
    return address


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="ci/release", description=__doc__)
    add = parser.add_argument
    add("address", nargs="?", type=parse_address, help="the project's repository, as in github.com/OWNER/NAME")
    add("--setup", action="store_true", help="install the tools that the build needs, and build nothing")
    add("--platform", nargs="+", choices=[platform.name for platform in PLATFORMS], help="only these platforms")
    add("--only", nargs="+", choices=KINDS, default=list(KINDS), help="only these kinds of package")
    add("--ruby", nargs="+", type=Path, default=DEFAULT_RUBIES, help="the Rubies to compile for (default: 3.1 to 4.0)")
    add("--profile", default="release", help="the cargo profile (default: release)")
    add("--out", type=Path, default=ROOT / "dist", help="a new folder, or an earlier release's (default: dist)")
    arguments = parser.parse_args()
    if not arguments.address and not arguments.setup:
        parser.error("give the project's address")
    return arguments


def set_up(release: Release, kinds: list[str]) -> None:
    for platform in release.platforms:
        run("ci/cross", "setup", platform.rust)
        if release.is_tuned(platform):
            install_profile_merger()
            in_part("rust", "apt_install", "valgrind")
    for part in filter(None, (KINDS[kind][1] for kind in kinds)):
        in_part(part, "setup_part")
    if "ruby" in kinds:
        set_up_rubies(release)


def start_folder(out: Path) -> None:
    """Empties an earlier release's folder, which is known by its checksums, and no other."""
    if (out / CHECKSUMS).is_file():
        shutil.rmtree(out)
    elif out.exists() and (not out.is_dir() or any(out.iterdir())):
        sys.exit(f"error: {out} is neither empty nor an earlier release")
    write(out / CHECKSUMS, "")


def write_checksums(out: Path) -> None:
    files = sorted(path for path in out.iterdir() if path.is_file() and path.name != CHECKSUMS)
    write(out / CHECKSUMS, "".join(f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files))


def main() -> None:
    arguments = parse_arguments()
    release = Release(
        address=arguments.address,
        platforms=[platform for platform in PLATFORMS if platform.name in (arguments.platform or [platform.name])],
        profile=arguments.profile,
        rubies=arguments.ruby,
        out=arguments.out.resolve(),
    )
    if arguments.setup:
        set_up(release, arguments.only)
        return
    start_folder(release.out)
    release.compile_ahead([binary for kind, binary in BINARIES.items() if kind in arguments.only])
    for kind in arguments.only:
        print(f"== packaging: {kind}", flush=True)
        KINDS[kind][0](release)
    if faults := audit_folder(release.out):
        sys.exit("\n".join(f"error: {fault}" for fault in faults))
    write_checksums(release.out)


try:
    main()
except subprocess.CalledProcessError as failure:
    sys.exit(f"error: this failed with status {failure.returncode}: {' '.join(map(str, failure.cmd))}")
