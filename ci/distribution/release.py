"""What a release is made for, and its binaries, each of which is compiled when a package first needs it."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path

from .platforms import HOST, OLDEST_GLIBC, OLDEST_MACOS, Platform
from .tuning import Trainer, order_functions, record_profile, train_c, train_command, train_python
from .workspace import ABI_VERSION, ROOT, TARGET, VERSION, copy, new_folder, run


def shared_library_name(platform: Platform) -> str:
    """The name by which programs ask the system for the C library."""
    names = {"linux": f"libwcl.so.{ABI_VERSION}", "macos": f"libwcl.{ABI_VERSION}.dylib", "windows": "wcl.dll"}
    return names[platform.system]


@dataclass
class Build:
    """One run of cargo."""

    platform: Platform
    # The package's name, and what else cargo is told about it.
    arguments: list[str]
    # For the compiler, on that package alone.
    flags: list[str]
    files: list[str]
    variables: dict[str, str] = field(default_factory=dict)

    def run(self, profile: str, flags_for_all: str) -> Path:
        """Keeps a copy of the files, and gives the first."""
        target = self.platform.rust + (".{}.{}".format(*OLDEST_GLIBC) if self.platform.is_glibc else "")
        # Cargo locks its folder, so platforms that are compiled side by side have one each.
        folder = TARGET if self.platform == HOST else TARGET / self.platform.name
        variables = {
            "CARGO_TARGET_DIR": str(folder),
            "MACOSX_DEPLOYMENT_TARGET": "{}.{}".format(*OLDEST_MACOS),
            "RUSTFLAGS": flags_for_all,
        }
        cargo = ["ci/cross", "cargo", target, f"--profile={profile}", "--package", *self.arguments]
        run(*cargo, "--", "-Cstrip=symbols", *self.flags, folder=ROOT, **variables, **self.variables)
        kept = new_folder()
        for name in self.files:
            copy(folder / self.platform.rust / profile / name, kept / name)
            if name == "libwcl.a":
                run("ci/cross", "strip", kept / name)
        return kept / self.files[0]


@dataclass
class Release:
    """The arguments of ci/release."""

    address: str
    platforms: list[Platform]
    profile: str
    rubies: list[Path]
    out: Path
    _built: dict[str, Path] = field(default_factory=dict)

    @property
    def home_page(self) -> str:
        return f"https://{self.address}"

    def is_tuned(self, platform: Platform) -> bool:
        """Tuning runs the binary, and its counts fit no other platform's build."""
        return self.profile == "release" and platform == HOST

    def command(self, platform: Platform) -> Path:
        # At a fixed address, it need not adjust its tables at each start. For musl it is static, and runs on any Linux.
        flags = ["-Crelocation-model=static"] * (platform.system == "linux")
        flags += ["-Ctarget-feature=+crt-static"] * platform.is_musl
        variables = {"WCL_CODE_LINK": f"{self.home_page}/blob/v{VERSION}/docs/codes.md#{{anchor}}"}
        return self._binary(Build(platform, ["wcl-cli"], flags, [platform.command_file], variables), train_command)

    def shared_library(self, platform: Platform) -> Path:
        """The static library, and on Windows the import library, are beside it."""
        # On Linux the crate's build script names it.
        flags = [f"-Clink-args=-install_name @rpath/{shared_library_name(platform)}"] * (platform.system == "macos")
        files = [platform.library_file("wcl"), "libwcl.a", *["libwcl.dll.a"] * (platform.system == "windows")]
        return self._binary(Build(platform, ["wcl-c"], flags, files), train_c)

    def static_library(self, platform: Platform) -> Path:
        return self.shared_library(platform).with_name("libwcl.a")

    def extension(self, platform: Platform, language: str, **variables: str) -> Path:
        """The native module for Python, Node or Ruby, whose own functions it finds when it is loaded."""
        flags = ["-Clink-args=-undefined dynamic_lookup"] if platform.system == "macos" else []
        build = Build(platform, [f"wcl-{language}"], flags, [platform.library_file(f"wcl_{language}")], variables)
        return self._binary(build, train_python if language == "python" else None)

    def python_extension(self, platform: Platform) -> Path:
        return self.extension(platform, "python", PYO3_NO_PYTHON="1", PYO3_BUILD_EXTENSION_MODULE="1")

    def node_addon(self, platform: Platform) -> Path:
        return self.extension(platform, "node")

    def compile_ahead(self, binaries: list["Binary"]) -> None:
        """Link-time optimisation keeps only one core busy, so each core takes a platform."""

        def compile_for(platform: Platform) -> None:
            for binary in binaries:
                binary(self, platform)

        with ThreadPoolExecutor(os.cpu_count()) as cores:
            list(cores.map(compile_for, self.platforms))

    def _binary(self, build: Build, train: Trainer | None) -> Path:
        if repr(build) not in self._built:
            tuning, last = "", build
            if train and self.is_tuned(build.platform):
                # Zig cannot link the counters, and this build stays on this machine.
                counting = replace(build, flags=[*build.flags, "-Clinker=cc"]).run(self.profile, "-Cprofile-generate")
                tuning = f"-Cprofile-use={record_profile(counting, train)}"
                if train is train_command:
                    # The profile changes which functions there are, so the committed order of them does not fit.
                    named = replace(build, flags=[*build.flags, "-Cstrip=none"]).run(self.profile, tuning)
                    order = {"WCL_FUNCTION_ORDER": str(order_functions(named))}
                    last = replace(build, variables=build.variables | order)
            self._built[repr(build)] = last.run(self.profile, tuning)
        return self._built[repr(build)]


Binary = Callable[[Release, Platform], object]
