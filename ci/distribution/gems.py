"""The source gem, and a gem with the extension compiled for each version of Ruby."""

import shlex

from .licences import add_licences
from .platforms import HOST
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


def package_ruby(release: Release) -> None:
    run("rake", "--silent", "build", folder=BINDING, OUT=str(release.out))
    # Only for this platform are Ruby's headers at hand.
    if HOST not in release.platforms:
        return
    folder = new_folder()
    add_licences(folder)
    headers = shlex.join(["-idirafter", str(BINDING / "ext/wcl/fallback")])
    for ruby in release.rubies:
        minor = output_of(ruby, "-e", r"print RUBY_VERSION[/\d+\.\d+/]")
        extension = release.extension(HOST, "ruby", RUBY=str(ruby), BINDGEN_EXTRA_CLANG_ARGS=headers)
        copy(extension, folder / f"lib/wcl/{minor}/native.so")
    run("rake", "--silent", f"precompiled[{HOST.gem}]", folder=BINDING, OUT=str(release.out), BUILT=str(folder))
