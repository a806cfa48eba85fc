"""The systems that a release supports, and each ecosystem's name for them."""

from dataclasses import astuple, dataclass
from typing import Literal

OLDEST_GLIBC = (2, 17)
OLDEST_MACOS = (11, 0)


@dataclass(frozen=True)
class Platform:
    """One system on one processor. An ecosystem that gets no binary for it has None."""

    name: str
    rust: str
    wheel: str
    npm: str
    nuget: str
    go: str
    vscode: str
    jna: str | None = None
    gem: str | None = None

    @property
    def system(self) -> Literal["linux", "windows", "macos"]:
        return "windows" if "windows" in self.rust else "macos" if "darwin" in self.rust else "linux"

    @property
    def processor(self) -> str:
        return self.rust.split("-")[0]

    @property
    def is_musl(self) -> bool:
        return self.rust.endswith("-musl")

    @property
    def is_glibc(self) -> bool:
        return self.rust.endswith("-linux-gnu")

    @property
    def command_file(self) -> str:
        return "wcl.exe" if self.system == "windows" else "wcl"

    @property
    def library_suffix(self) -> str:
        return {"linux": ".so", "windows": ".dll", "macos": ".dylib"}[self.system]

    @property
    def system_libraries(self) -> list[str]:
        """What a program must link beside the static library."""
        libraries = {"linux": ["m", "dl", "pthread"], "windows": ["ntdll", "userenv", "ws2_32", "dbghelp"], "macos": []}
        return libraries[self.system]

    def library_file(self, stem: str) -> str:
        """The usual name of a shared library."""
        return ("" if self.system == "windows" else "lib") + stem + self.library_suffix

    def labels(self) -> list[str]:
        """All its names."""
        return [label for label in astuple(self) if label]


def _manylinux(processor: str) -> str:
    return f"manylinux2014_{processor}.manylinux_{OLDEST_GLIBC[0]}_{OLDEST_GLIBC[1]}_{processor}"


def _macosx(processor: str) -> str:
    return f"macosx_{OLDEST_MACOS[0]}_{OLDEST_MACOS[1]}_{processor}"


PLATFORMS = [
    Platform(
        name="linux-x86_64",
        rust="x86_64-unknown-linux-gnu",
        wheel=_manylinux("x86_64"),
        npm="linux-x64",
        nuget="linux-x64",
        go="linux_amd64",
        vscode="linux-x64",
        jna="linux-x86-64",
        # Without `-gnu`, RubyGems would also choose it for musl.
        gem="x86_64-linux-gnu",
    ),
    Platform(
        name="linux-aarch64",
        rust="aarch64-unknown-linux-gnu",
        wheel=_manylinux("aarch64"),
        npm="linux-arm64",
        nuget="linux-arm64",
        go="linux_arm64",
        vscode="linux-arm64",
        jna="linux-aarch64",
    ),
    Platform(
        name="linux-x86_64-musl",
        rust="x86_64-unknown-linux-musl",
        wheel="musllinux_1_2_x86_64",
        npm="linux-x64-musl",
        nuget="linux-musl-x64",
        go="linux_amd64_musl",
        vscode="alpine-x64",
    ),
    Platform(
        name="linux-aarch64-musl",
        rust="aarch64-unknown-linux-musl",
        wheel="musllinux_1_2_aarch64",
        npm="linux-arm64-musl",
        nuget="linux-musl-arm64",
        go="linux_arm64_musl",
        vscode="alpine-arm64",
    ),
    Platform(
        name="windows-x86_64",
        rust="x86_64-pc-windows-gnu",
        wheel="win_amd64",
        npm="win32-x64",
        nuget="win-x64",
        go="windows_amd64",
        vscode="win32-x64",
        jna="win32-x86-64",
    ),
    Platform(
        name="macos-x86_64",
        rust="x86_64-apple-darwin",
        wheel=_macosx("x86_64"),
        npm="darwin-x64",
        nuget="osx-x64",
        go="darwin_amd64",
        vscode="darwin-x64",
        jna="darwin-x86-64",
    ),
    Platform(
        name="macos-aarch64",
        rust="aarch64-apple-darwin",
        wheel=_macosx("arm64"),
        npm="darwin-arm64",
        nuget="osx-arm64",
        go="darwin_arm64",
        vscode="darwin-arm64",
        jna="darwin-aarch64",
    ),
]

# Where releases are built.
HOST = PLATFORMS[0]
