"""The NuGet package and the jar, which hold the shared library of every platform."""

from .licences import add_licences
from .release import Release
from .workspace import VERSION, copy, copy_tracked, in_part, new_folder, replace_once


def package_dotnet(release: Release) -> None:
    content = new_folder()
    add_licences(content)
    for platform in release.platforms:
        native = content / "runtimes" / platform.nuget / "native"
        copy(release.shared_library(platform), native / f"libwcl{platform.library_suffix}")
    settings = {"WclPackageContent": content, "PackageOutputPath": release.out, "PackageProjectUrl": release.home_page}
    properties = [f"-p:{name}={value}" for name, value in settings.items()]
    in_part("dotnet", "msbuild", "pack", "bindings/dotnet/Wcl.csproj", *properties)


def package_java(release: Release) -> None:
    project = new_folder()
    copy_tracked("bindings/java", project)
    replace_once(project / "pom.xml", "<version>.*</version>", f"<version>{VERSION}</version>")
    add_licences(project / "src/main/resources/META-INF")
    for platform in release.platforms:
        if platform.jna:
            copy(release.shared_library(platform), project / "native" / platform.jna / platform.library_file("wcl"))
    # The profile `linux` would build this machine's library again.
    in_part(
        "java", "maven", "--quiet", "--file", project, "--activate-profiles", "!linux", "-Dmaven.test.skip", "package"
    )
    copy(project / f"target/wcl-{VERSION}.jar", release.out / f"wcl-{VERSION}.jar")
