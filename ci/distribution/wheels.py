"""Python's sdist, and a wheel for each platform with the extension and the command.

maturin makes the sdist and the metadata. It cannot put a program beside an extension, so `wheel` packs the wheels.
"""

import shutil
import sys

from .licences import add_licences
from .release import Release
from .workspace import ROOT, TOOLS, VERSION, copy, copy_tracked, new_folder, run, write

STEM = f"wcl_lang-{VERSION}"


def package_python(release: Release) -> None:
    run(TOOLS / "venv/bin/maturin", "sdist", "--out", release.out, folder=ROOT / "bindings/python")
    unpacked = new_folder()
    shutil.unpack_archive(release.out / f"{STEM}.tar.gz", unpacked)
    for platform in release.platforms:
        folder = new_folder()
        copy_tracked("bindings/python/python", folder)
        extension = release.python_extension(platform)
        copy(extension, folder / "wcl" / ("_native.pyd" if platform.system == "windows" else "_native.abi3.so"))
        copy(release.command(platform), folder / f"{STEM}.data/scripts" / platform.command_file)
        information = folder / f"{STEM}.dist-info"
        copy(unpacked / STEM / "PKG-INFO", information / "METADATA")
        add_licences(information / "licenses")
        tags = "".join(f"Tag: cp310-abi3-{tag}\n" for tag in platform.wheel.split("."))
        write(information / "WHEEL", f"Wheel-Version: 1.0\nGenerator: wcl\nRoot-Is-Purelib: false\n{tags}")
        run(sys.executable, "-m", "wheel", "pack", folder, "--dest-dir", release.out)
