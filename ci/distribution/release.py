"""What a release is made for, and its binaries, each of which is compiled when a package first needs it."""

from dataclasses import dataclass, field
from pathlib import Path

from .platforms import OLDEST_GLIBC, OLDEST_MACOS, Platform
from .workspace import ABI_VERSION, ROOT, TARGET, VERSION, copy, new_folder, run


def shared_library_name(platform: Platform) -> str:
    """The name by which programs ask the system for the C library."""
    names = {"linux": f"libwcl.so.{ABI_VERSION}", "macos": f"libwcl.{ABI_VERSION}.dylib", "windows": "wcl.dll"}
    return names[platform.system]


@dataclass
class Release:
    """The arguments of ci/release."""

    address: str
    downloads: str
    platforms: list[Platform]
    profile: str
    rubies: list[Path]
    out: Path
    _built: dict[tuple[Platform, str], Path] = field(default_factory=dict)

    @property
    def home_page(self) -> str:
        return f"https://{self.address}"

    def command(self, platform: Platform) -> Path:
        # For musl it is static, and so runs on any Linux.
        flags = ["-Ctarget-feature=+crt-static"] if platform.is_musl else []
        link = f"{self.home_page}/blob/v{VERSION}/docs/codes.md#{{anchor}}"
        return self._compile(platform, ["wcl-cli"], flags, [platform.command_file], WCL_CODE_LINK=link)

    def shared_library(self, platform: Platform) -> Path:
        """The static library, and on Windows the import library, are beside it."""
        name = shared_library_name(platform)
        naming = {"linux": f"-soname,{name}", "macos": f"-install_name,@rpath/{name}"}.get(platform.system)
        arguments = ["wcl", "--no-default-features", "--features=ffi,fast-regex", "--crate-type=cdylib,staticlib"]
        files = [platform.library_file("wcl"), "libwcl.a", *["libwcl.dll.a"] * (platform.system == "windows")]
        return self._compile(platform, arguments, [f"-Clink-arg=-Wl,{naming}"] if naming else [], files)

    def static_library(self, platform: Platform) -> Path:
        return self.shared_library(platform).with_name("libwcl.a")

    def extension(self, platform: Platform, language: str, **variables: str) -> Path:
        """The native module for Python, Node or Ruby, whose own functions it finds when it is loaded."""
        flags = ["-Clink-arg=-Wl,-undefined,dynamic_lookup"] if platform.system == "macos" else []
        files = [platform.library_file(f"wcl_{language}")]
        return self._compile(platform, [f"wcl-{language}"], flags, files, **variables)

    def _compile(
        self, platform: Platform, arguments: list[str], flags: list[str], files: list[str], **variables: str
    ) -> Path:
        """Builds a package, keeps a copy of `files`, and gives the first."""
        key = (platform, repr((arguments, variables)))
        if key not in self._built:
            target = platform.rust + (".{}.{}".format(*OLDEST_GLIBC) if platform.is_glibc else "")
            variables["MACOSX_DEPLOYMENT_TARGET"] = "{}.{}".format(*OLDEST_MACOS)
            cargo = ["ci/cross", "cargo", target, f"--profile={self.profile}", "--package", *arguments]
            run(*cargo, "--", "-Cstrip=symbols", *flags, folder=ROOT, **variables)
            kept = new_folder()
            for name in files:
                copy(TARGET / platform.rust / self.profile / name, kept / name)
                if name == "libwcl.a":
                    run("ci/cross", "strip", kept / name)
            self._built[key] = kept / files[0]
        return self._built[key]
