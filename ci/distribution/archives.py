"""The command and the C library, each laid out like an installation prefix, and the examples."""

import os
from functools import cache
from pathlib import Path

from .licences import add_licences
from .platforms import HOST, Platform
from .release import Release, shared_library_name
from .workspace import ROOT, VERSION, copy, copy_tracked, new_folder, output_of, pack, run, write

COMPLETIONS = {
    "bash": "bash-completion/completions/wcl",
    "zsh": "zsh/site-functions/_wcl",
    "fish": "fish/vendor_completions.d/wcl.fish",
    "powershell": "wcl/completions.ps1",
}


def _pack_prefix(release: Release, prefix: Path, name: str, platform: Platform) -> None:
    add_licences(prefix / "share/doc" / name)
    stem = f"{name}-{VERSION}-{platform.name}"
    pack(prefix, release.out / (stem + (".zip" if platform.system == "windows" else ".tar.gz")), stem)


@cache
def _documentation(command: Path) -> Path:
    """A folder like `share`, with what the command writes about itself."""
    share = new_folder()
    for shell, name in COMPLETIONS.items():
        write(share / name, output_of(command, "completions", shell))
    (share / "man/man1").mkdir(parents=True)
    run(command, "completions", "--manual-pages", share / "man/man1")
    return share


def package_command(release: Release) -> None:
    # WCL may name a build for this machine, which saves making one.
    share = _documentation(Path(os.environ.get("WCL") or release.command(HOST)))
    for platform in release.platforms:
        prefix = new_folder()
        copy(release.command(platform), prefix / "bin" / platform.command_file)
        for file in filter(Path.is_file, share.rglob("*")):
            copy(file, prefix / "share" / file.relative_to(share))
        _pack_prefix(release, prefix, "wcl", platform)


def _fill(template: str, destination: Path, settings: dict[str, str]) -> None:
    text = (ROOT / "bindings/c" / f"{template}.in").read_text(encoding="utf-8")
    for name, value in settings.items():
        text = text.replace(f"@{name}@", value)
    write(destination / template, text)


def package_c_library(release: Release) -> None:
    for platform in release.platforms:
        prefix, built, is_windows = new_folder(), release.shared_library(platform), platform.system == "windows"
        shared = Path("bin" if is_windows else "lib", shared_library_name(platform))
        copy(ROOT / "include/wcl.h", prefix / "include/wcl.h")
        copy(built, prefix / shared)
        copy(release.static_library(platform), prefix / "lib/libwcl.a")
        if is_windows:
            copy(built.with_name("libwcl.dll.a"), prefix / "lib/libwcl.dll.a")
        else:
            (prefix / "lib" / built.name).symlink_to(shared.name)
        settings = {
            "PREFIX": "${pcfiledir}/../..",
            "LIBDIR": "${prefix}/lib",
            "VERSION": VERSION,
            "LIBS": "" if is_windows else "-Wl,-rpath,${libdir}",
            "SYSTEM_LIBS": " ".join(f"-l{name}" for name in platform.system_libraries),
            "SHARED_LIBRARY": str(shared),
        }
        _fill("wcl.pc", prefix / "lib/pkgconfig", settings)
        for template in ("wcl-config.cmake", "wcl-config-version.cmake"):
            _fill(template, prefix / "lib/cmake/wcl", settings)
        _pack_prefix(release, prefix, "libwcl", platform)


def package_examples(release: Release) -> None:
    """Under `examples`, so that the manual's paths hold as they do in a checkout."""
    folder, stem = new_folder(), f"wcl-examples-{VERSION}"
    copy_tracked("examples", folder / "examples")
    # `zig fetch --save` would keep the checkout's dependency a `.path`, and so write a manifest that Zig refuses.
    manifest = folder / "examples/zig/build.zig.zon"
    lines = manifest.read_text(encoding="utf-8").splitlines(keepends=True)
    manifest.write_text("".join(line for line in lines if ".dependencies" not in line), encoding="utf-8")
    copy(ROOT / "LICENSE", folder / "LICENSE")
    pack(folder, release.out / f"{stem}.tar.gz", stem)
