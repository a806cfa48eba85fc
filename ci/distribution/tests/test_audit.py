"""The audit finds each kind of fault, in packages that are made to have it."""

import subprocess
from pathlib import Path

import pytest
from distribution.audit import C_FUNCTIONS, audit_folder
from distribution.licences import NOTICES, add_licences, texts_by_work, texts_of_crate
from distribution.workspace import pack, write

SOUND = "".join(f"void {name}(void) {{}}\n" for name in sorted(C_FUNCTIONS))
USES = "int {0}(void);\n__attribute__((constructor)) static void start(void) {{ {0}(); }}\n"


def audit_package(folder: Path, platform: str) -> list[str]:
    (folder / "dist").mkdir()
    pack(folder / "package", folder / f"dist/{platform}.zip", "top")
    return [fault.partition(" ")[2] for fault in audit_folder(folder / "dist")]


def audit(folder: Path, source: str, platform: str, *flags: str) -> list[str]:
    add_licences(folder / "package")
    compiler = ["cc", "-shared", "-fPIC", "-Wl,--no-as-needed", "-o", f"{folder}/package/libwcl.so", "-xc", "-", *flags]
    subprocess.run(compiler, input=source, text=True, check=True)
    return audit_package(folder, platform)


def test_a_sound_library_passes(tmp_path: Path) -> None:
    assert audit(tmp_path, SOUND, "linux-x86_64") == []


@pytest.mark.parametrize(
    ("source", "platform", "flags", "fault"),
    [
        (SOUND, "linux-aarch64", [], "is not a binary for linux-aarch64"),
        (SOUND, "win-x64", [], "is not a binary for windows-x86_64"),
        (SOUND, "linux-x64-musl", [], "needs version 2.2.5 of the system"),
        (SOUND + "int stray;", "linux-x86_64", [], "exports too much or too little: stray"),
        (SOUND.replace("void wcl_eval(void) {}", ""), "linux-x86_64", [], "exports too much or too little: wcl_eval"),
        (SOUND + USES.format("gettid"), "linux-x86_64", [], "needs version 2.30 of the system"),
        (SOUND + USES.format("nowhere"), "linux-x86_64", [], "uses what no library gives it: nowhere"),
        (SOUND, "linux-x86_64", ["-lgcc_s"], "needs libgcc_s.so.1"),
        (SOUND, "linux-x86_64", ["-Wl,-soname,other.so"], "calls itself other.so"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else None,
)
def test_a_fault_is_found(tmp_path: Path, source: str, platform: str, flags: list[str], fault: str) -> None:
    assert audit(tmp_path, source, platform, *flags) == [fault]


@pytest.mark.parametrize("name", ["LICENSE", NOTICES])
def test_a_missing_licence_file_is_found(tmp_path: Path, name: str) -> None:
    add_licences(tmp_path / "package")
    (tmp_path / "package" / name).rename(tmp_path / "package/wcl.wasm")
    assert audit_package(tmp_path, "browser") == [f"has no {name}"]


def test_a_text_that_the_notices_lack_is_found(tmp_path: Path) -> None:
    add_licences(tmp_path / "package")
    notices = tmp_path / "package" / NOTICES
    write(notices, notices.read_text(encoding="utf-8").replace("LongYinan", ""))
    write(tmp_path / "package/wcl.wasm", "")
    [fault] = audit_package(tmp_path, "browser")
    assert fault.startswith("lacks the licence text of napi ")


def test_a_crate_without_a_text_is_found(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    write(tmp_path / "crate/src/license.rs", "")
    monkeypatch.setitem(texts_by_work(), "bare 1.0.0", texts_of_crate(tmp_path / "crate", "https://example.com/bare"))
    assert audit(tmp_path, SOUND, "linux-x86_64") == ["lacks the licence text of bare 1.0.0"]
