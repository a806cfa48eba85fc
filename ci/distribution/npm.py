"""The packages for Node and the browser, and the VS Code extension."""

import json
import shutil
from pathlib import Path
from typing import Any

from .licences import NOTICES, add_licences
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


def package_node(release: Release) -> None:
    """With every platform's addon: npm and pnpm refuse a dependency by URL, and anyone could take a registry's name."""
    run("node", "build.js", "--without-addon", folder=ROOT / "bindings/node")
    folder = _copy_of_build("node")
    for platform in release.platforms:
        copy(release.node_addon(platform), folder / f"dist/wcl.{platform.npm}.node")
    _pack(release, folder, _manifest(release, "node"))


def package_browser(release: Release) -> None:
    in_part("wasm", "build_wasm")
    _pack(release, _copy_of_build("wasm"), _manifest(release, "wasm"))


def package_vscode(release: Release) -> None:
    licences = new_folder()
    add_licences(licences)
    for platform in release.platforms:
        settings = {
            "--server": release.command(platform),
            "--notices": licences / NOTICES,
            "--target": platform.vscode,
            "--version": VERSION,
            "--repository": release.home_page,
            "--out": release.out / f"wcl-{VERSION}-{platform.vscode}.vsix",
        }
        arguments = [str(word) for setting in settings.items() for word in setting]
        run("npm", "run", "--silent", "--prefix", "tools/vscode", "package", "--", *arguments)
