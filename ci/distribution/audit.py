"""Opens every package, holds each binary in it to the platform that its path names, and looks for its licences."""

import re
import shutil
from collections.abc import Iterator
from fnmatch import fnmatch
from itertools import groupby
from pathlib import Path

from .licences import NOTICES, texts_by_work
from .objects import ObjectFile, read_object
from .platforms import OLDEST_GLIBC, OLDEST_MACOS, PLATFORMS, Platform
from .release import shared_library_name
from .workspace import ROOT, new_folder, run

C_FUNCTIONS = set(re.findall(r"\b(wcl_\w+)\(", (ROOT / "include/wcl.h").read_text(encoding="utf-8")))

ARCHIVE_FORMATS = {
    **dict.fromkeys([".zip", ".whl", ".nupkg", ".jar", ".vsix"], "zip"),
    **dict.fromkeys([".gz", ".tgz", ".gem"], "tar"),
}

# For each kind of binary, by its file's name: all that it exports, and what it may take from the program that loads it.
KINDS = {
    r"wcl(\.exe)?": (set(), ()),
    r"libwcl\w*\.a|libwcl\.so(\.\d+)?|libwcl(\.\d+)?\.dylib|(lib)?wcl\.dll": (C_FUNCTIONS, ()),
    r"_native\.(abi3\.so|pyd)": ({"PyInit__native"}, ("Py", "_Py")),
    r"wcl\..*\.node": ({"napi_register_module_v1"}, ()),
    r"native\.so": ({"Init_native", "ruby_abi_version"}, ("rb_", "ruby_")),
}

# What linkers export by themselves.
LINKER_SYMBOLS = {"_mh_execute_header", "_init", "_fini"}

# The libraries that every installation has.
SYSTEM_LIBRARIES = {
    "linux": ["libc.so", "libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0", "ld-linux-*"],
    "macos": ["/usr/lib/libSystem.B.dylib"],
    "windows": [
        "api-ms-win-*",
        "python3.dll",
        *(
            f"{name}.dll"
            for name in ("advapi32", "bcryptprimitives", "kernel32", "msvcrt", "ntdll", "user32", "userenv")
        ),
        "ws2_32.dll",
    ],
}


def _files(folder: Path, shown: str) -> Iterator[tuple[str, Path]]:
    """The files under a folder and in its archives, each with its whole path."""
    for file in sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()):
        name = f"{shown}{file.relative_to(folder)}"
        if file.suffix in ARCHIVE_FORMATS and not file.name.endswith(("metadata.gz", "yaml.gz")):
            unpacked = new_folder()
            shutil.unpack_archive(file, unpacked, ARCHIVE_FORMATS[file.suffix])
            yield from _files(unpacked, f"{name}/")
            shutil.rmtree(unpacked)
        else:
            yield name, file


def _read_static_library(library: Path) -> ObjectFile | None:
    """WCL's own members, as one file. A static library hides nothing, so only the C functions count as exports."""
    folder = new_folder()
    run("ar", "x", library, folder=folder)
    members = list(filter(None, map(read_object, folder.glob("wcl[-.]*"))))
    shutil.rmtree(folder)
    if not members:
        return None
    exports = {name for member in members for name in member.exports if name.startswith("wcl_")}
    return ObjectFile(members[0].system, members[0].processor, exports, oldest_system=members[0].oldest_system)


def _platform_in(path: str) -> Platform | None:
    """One platform's name may hold another's, as with musl, so the longest counts."""
    named = [(len(label), platform) for platform in PLATFORMS for label in platform.labels() if label in path]
    return max(named, key=lambda pair: pair[0])[1] if named else None


def find_faults(path: str, found: ObjectFile | None) -> Iterator[str]:
    """What is wrong with the binary at `path` in a release."""
    platform, name = _platform_in(path), path.rpartition("/")[2]
    exports, hosts = next(rules for pattern, rules in KINDS.items() if re.fullmatch(pattern, name))
    if not platform or not found or (found.system, found.processor) != (platform.system, platform.processor):
        yield f"is not a binary for {platform.name if platform else 'a platform that its path names'}"
        return
    if differing := (found.exports - LINKER_SYMBOLS) ^ exports:
        yield f"exports too much or too little: {', '.join(sorted(differing))}"
    oldest = OLDEST_MACOS if platform.system == "macos" else OLDEST_GLIBC if platform.is_glibc else ()
    if found.oldest_system > oldest:
        yield f"needs version {'.'.join(map(str, found.oldest_system))} of the system"
    is_static = platform.is_musl and name == "wcl"
    allowed = [] if is_static else SYSTEM_LIBRARIES[platform.system]
    if extra := [library for library in found.libraries if not any(fnmatch(library, known) for known in allowed)]:
        yield f"needs {', '.join(extra)}"
    if unbound := sorted(symbol for symbol in found.unbound if not symbol.startswith(hosts)):
        yield f"uses what no library gives it: {', '.join(unbound)}"
    if exports == C_FUNCTIONS and found.own_name not in {None, shared_library_name(platform)}:
        yield f"calls itself {found.own_name}"


def _licence_faults(has_own: bool, notices: str | None) -> Iterator[str]:
    """What a package with binaries lacks."""
    if not has_own:
        yield "has no LICENSE"
    if notices is None:
        yield f"has no {NOTICES}"
    elif missing := [
        work
        for work, texts in texts_by_work().items()
        if not texts or work not in notices or not all(text in notices for text in texts)
    ]:
        yield f"lacks the licence text of {', '.join(missing)}"


def _audit_package(files: Iterator[tuple[str, Path]], package: str) -> Iterator[str]:
    has_binary, has_licence, notices = False, False, None
    for path, file in files:
        has_binary |= file.suffix == ".wasm"
        has_licence |= file.stem == "LICENSE"
        if file.name == NOTICES:
            notices = file.read_text(encoding="utf-8")
        if any(re.fullmatch(pattern, file.name) for pattern in KINDS) and "completion" not in path:
            has_binary = True
            found = _read_static_library(file) if file.suffix == ".a" else read_object(file)
            yield from (f"{path} {fault}" for fault in find_faults(path, found))
            if found:
                oldest = ".".join(map(str, found.oldest_system)) or "any"
                print(f"{path}: {found.system} {oldest}, {found.processor}, {len(found.exports)} exports")
    if has_binary:
        yield from (f"{package} {fault}" for fault in _licence_faults(has_licence, notices))


def audit_folder(out: Path) -> list[str]:
    """Prints a line for each binary in a release, and gives the faults."""
    packages = groupby(_files(out, ""), key=lambda entry: entry[0].partition("/")[0])
    return [fault for package, files in packages for fault in _audit_package(files, package)]
