"""The source gem, and a gem with the extension compiled for each version of Ruby."""

import shlex
from pathlib import Path

from .licences import add_licences
from .platforms import HOST, Platform
from .release import Release
from .workspace import ROOT, TOOLS, copy, in_part, new_folder, output_of, run

# An extension works with every Ruby of the minor version whose headers it was compiled with.
RUBY_VERSIONS = ("3.1.2", "3.2.2", "3.3.6", "3.4.8", "4.0.6")
DEFAULT_RUBIES = [TOOLS / f"ruby-{version}/bin/ruby" for version in RUBY_VERSIONS]
BINDING = ROOT / "bindings/ruby"


def set_up_rubies(release: Release) -> None:
    for version, ruby in zip(RUBY_VERSIONS, DEFAULT_RUBIES, strict=True):
        if ruby in release.rubies:
            in_part("ruby", "conda_install", f"ruby-{version}", f"ruby={version}")


def ruby_extensions(release: Release, platform: Platform) -> dict[str, Path]:
    """By Ruby's minor version. Only for the platform that builds are Ruby's headers at hand."""
    headers = shlex.join(["-idirafter", str(BINDING / "ext/wcl/fallback")])
    extensions = {}
    for ruby in release.rubies if platform == HOST else []:
        minor = output_of(ruby, "-e", r"print RUBY_VERSION[/\d+\.\d+/]")
        extensions[minor] = release.extension(platform, "ruby", RUBY=str(ruby), BINDGEN_EXTRA_CLANG_ARGS=headers)
    return extensions


def package_ruby(release: Release) -> None:
    run("rake", "--silent", "build", folder=BINDING, OUT=str(release.out))
    if HOST not in release.platforms:
        return
    folder = new_folder()
    add_licences(folder)
    for minor, extension in ruby_extensions(release, HOST).items():
        copy(extension, folder / f"lib/wcl/{minor}/native.so")
    run("rake", "--silent", f"precompiled[{HOST.gem}]", folder=BINDING, OUT=str(release.out), BUILT=str(folder))
