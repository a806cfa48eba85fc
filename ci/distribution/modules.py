"""The Go module and the Zig package, which hold the static library of every platform."""

import json
from datetime import datetime, timezone

from .licences import add_licences
from .platforms import Platform
from .release import Release
from .workspace import ROOT, VERSION, copy, copy_tracked, new_folder, output_of, pack, replace_once, write


def _cgo_directive(platform: Platform) -> str:
    system, processor, *_ = platform.go.split("_")
    # Go does not know which C library it links, so musl needs a build tag.
    conditions = [system, processor, *["musl"] * platform.is_musl, *["!musl"] * platform.is_glibc]
    flags = [f"${{SRCDIR}}/libwcl_{platform.go}.a", *(f"-l{name}" for name in platform.system_libraries)]
    return f"// #cgo {','.join(conditions)} LDFLAGS: {' '.join(flags)}"


def package_go(release: Release) -> None:
    """Writes a module proxy's files. The module has a repository of its own, so that WCL's holds no binaries."""
    module, version, folder = f"{release.address}-go", f"v{VERSION}", new_folder()
    for source in (ROOT / "bindings/go").glob("*"):
        if not source.name.endswith("_test.go"):
            copy(source, folder / source.name)
    replace_once(folder / "go.mod", "module wcl", f"module {module}")
    replace_once(folder / "link.go", "// #cgo pkg-config: wcl", "\n".join(map(_cgo_directive, release.platforms)))
    copy(ROOT / "include/wcl.h", folder / "wcl.h")
    add_licences(folder)
    # Beside the sources, since `go mod vendor` leaves out folders that have none.
    for platform in release.platforms:
        copy(release.static_library(platform), folder / f"libwcl_{platform.go}.a")

    escaped = "".join(f"!{letter.lower()}" if letter.isupper() else letter for letter in module)
    versions = release.out / "go" / escaped / "@v"
    committed = datetime.fromtimestamp(int(output_of("git", "log", "-1", "--format=%ct")), timezone.utc)
    write(versions / "list", f"{version}\n")
    write(versions / f"{version}.info", json.dumps({"Version": version, "Time": committed.isoformat()}))
    copy(folder / "go.mod", versions / f"{version}.mod")
    pack(folder, versions / f"{version}.zip", f"{module}@{version}")


def package_zig(release: Release) -> None:
    folder = new_folder()
    copy_tracked("bindings/zig", folder)
    replace_once(folder / "build.zig.zon", r'\.version = ".*"', f'.version = "{VERSION}"')
    replace_once(folder / "build.zig.zon", r"\.paths = .*", '.paths = .{""},')
    names = ", ".join(f'"{platform.name}"' for platform in release.platforms)
    replace_once(folder / "build.zig", r"bundled = .*", f"bundled = [_][]const u8{{ {names} }};")
    add_licences(folder)
    for platform in release.platforms:
        copy(release.static_library(platform), folder / "lib" / platform.name / "libwcl.a")
    pack(folder, release.out / f"wcl-zig-{VERSION}.tar.gz", f"wcl-zig-{VERSION}")
