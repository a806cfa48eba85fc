"""Reads what the audit needs from ELF, Mach-O, PE and COFF files."""

from dataclasses import dataclass, field
from pathlib import Path

import lief

Version = tuple[int, ...]

PROCESSORS = {"X86_64": "x86_64", "AMD64": "x86_64", "AARCH64": "aarch64", "ARM64": "aarch64"}

lief.logging.disable()


@dataclass
class ObjectFile:
    """A program, a shared library, or a member of a static one."""

    system: str
    processor: str
    exports: set[str]
    libraries: list[str] = field(default_factory=list)
    # The oldest glibc or macOS that has all that it needs.
    oldest_system: Version = ()
    # What it takes from whichever program loads it.
    unbound: set[str] = field(default_factory=set)
    own_name: str | None = None


def _processor(machine: object) -> str:
    name = str(machine).rpartition(".")[2]
    return PROCESSORS.get(name, name)


def _has_version(symbol: lief.ELF.Symbol) -> bool:
    return symbol.symbol_version is not None and symbol.symbol_version.has_auxiliary_version


def _read_elf(binary: lief.ELF.Binary) -> ObjectFile:
    binding = lief.ELF.Symbol.BINDING
    is_linked = binary.header.file_type != lief.ELF.Header.FILE_TYPE.REL
    symbols = [symbol for symbol in (binary.dynamic_symbols if is_linked else binary.symtab_symbols) if symbol.name]
    wanted = [str(entry.name) for need in binary.symbols_version_requirement for entry in need.get_auxiliary_symbols()]
    glibc = [tuple(map(int, name.removeprefix("GLIBC_").split("."))) for name in wanted if name.startswith("GLIBC_")]
    missing = [symbol for symbol in symbols if symbol.shndx == 0 and symbol.binding != binding.WEAK]
    names = [entry.name for entry in binary.dynamic_entries if isinstance(entry, lief.ELF.DynamicSharedObject)]
    return ObjectFile(
        system="linux",
        processor=_processor(binary.header.machine_type),
        exports={str(symbol.name) for symbol in symbols if symbol.shndx != 0 and symbol.binding != binding.LOCAL},
        libraries=list(map(str, binary.libraries)),
        oldest_system=max(glibc, default=()),
        # Only glibc gives its symbols versions.
        unbound={str(symbol.name) for symbol in missing if glibc and not _has_version(symbol)},
        own_name=next(map(str, names), None),
    )


def _read_mach_o(binary: lief.MachO.Binary) -> ObjectFile:
    kinds = lief.MachO.Symbol.CATEGORY
    is_linked = binary.header.file_type != lief.MachO.Header.FILE_TYPE.OBJECT
    defined = binary.exported_symbols if is_linked else (s for s in binary.symbols if s.category == kinds.EXTERNAL)
    build, legacy = binary.build_version, binary.version_min
    own = [entry for entry in binary.libraries if entry.command == lief.MachO.LoadCommand.TYPE.ID_DYLIB]
    return ObjectFile(
        system="macos",
        processor=_processor(binary.header.cpu_type),
        exports={str(symbol.name).removeprefix("_") for symbol in defined},
        libraries=[entry.name for entry in binary.libraries if entry not in own],
        oldest_system=tuple((build.minos if build else legacy.version if legacy else [])[:2]),
        unbound={str(use.symbol.name).removeprefix("_") for use in binary.bindings if use.symbol and not use.library},
        own_name=next((entry.name.removeprefix("@rpath/") for entry in own), None),
    )


def read_object(path: Path) -> ObjectFile | None:
    """None if the file is no object file."""
    match binary := lief.parse(path):
        case lief.ELF.Binary():
            return _read_elf(binary)
        case lief.MachO.Binary():
            return _read_mach_o(binary)
        case lief.PE.Binary():
            exports = {str(function.name) for function in binary.exported_functions}
            libraries = [str(name).lower() for name in binary.libraries]
            return ObjectFile("windows", _processor(binary.header.machine), exports, libraries)
        case lief.COFF.Binary():
            exports = {str(symbol.name) for symbol in binary.symbols if symbol.section_idx > 0}
            return ObjectFile("windows", _processor(binary.header.machine), exports)
    return None
