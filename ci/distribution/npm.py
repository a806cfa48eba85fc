"""The packages for Node and the browser, and the VS Code extension."""

import json
import shutil
from pathlib import Path
from typing import Any

from .licences import add_licences
from .platforms import Platform
from .release import Release
from .workspace import ROOT, VERSION, copy, in_part, new_folder, run, write


def _manifest(release: Release, binding: str) -> dict[str, Any]:
    """The checkout's package.json, without what only builds it."""
    manifest = json.loads((ROOT / "bindings" / binding / "package.json").read_text(encoding="utf-8"))
    kept = {
        key: value for key, value in manifest.items() if key not in {"private", "scripts", "devDependencies", "files"}
    }
    return kept | {"version": VERSION, "homepage": release.home_page}


def _pack(release: Release, folder: Path, manifest: dict[str, Any]) -> None:
    add_licences(folder)
    write(folder / "package.json", json.dumps(manifest, indent=2) + "\n")
    run("npm", "pack", "--silent", "--pack-destination", release.out, folder=folder)


def _copy_of_build(binding: str) -> Path:
    folder = new_folder()
    shutil.copytree(ROOT / "bindings" / binding / "dist", folder / "dist", ignore=shutil.ignore_patterns("LICENSE"))
    return folder


def _package_addon(release: Release, platform: Platform, main: dict[str, Any]) -> str:
    """Packs one platform's addon, and gives the package's name."""
    folder, name = new_folder(), f"{main['name']}-{platform.npm}"
    system, processor, *_ = platform.npm.split("-")
    copy(release.node_addon(platform), folder / f"wcl.{system}-{processor}.node")
    manifest = {key: main[key] for key in ("version", "license", "homepage")}
    manifest |= {"name": name, "description": f"The addon of {main['name']}", "os": [system], "cpu": [processor]}
    if system == "linux":
        manifest["libc"] = ["musl" if platform.is_musl else "glibc"]
    _pack(release, folder, manifest)
    return name


def package_node(release: Release) -> None:
    manifest = _manifest(release, "node")
    addons = [_package_addon(release, platform, manifest) for platform in release.platforms]
    # By address, since anyone could publish these names in a registry.
    manifest["optionalDependencies"] = {name: f"{release.downloads}/{name}-{VERSION}.tgz" for name in addons}
    run("node", "build.js", "--without-addon", folder=ROOT / "bindings/node")
    _pack(release, _copy_of_build("node"), manifest)


def package_browser(release: Release) -> None:
    in_part("wasm", "build_wasm")
    _pack(release, _copy_of_build("wasm"), _manifest(release, "wasm"))


def package_vscode(release: Release) -> None:
    for platform in release.platforms:
        settings = {
            "--server": release.command(platform),
            "--target": platform.vscode,
            "--version": VERSION,
            "--repository": release.home_page,
            "--out": release.out / f"wcl-{VERSION}-{platform.vscode}.vsix",
        }
        arguments = [str(word) for setting in settings.items() for word in setting]
        run("npm", "run", "--silent", "--prefix", "tools/vscode", "package", "--", *arguments)
