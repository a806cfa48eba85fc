"""Fails if a locked crate needs a newer Rust than the one that WCL declares. Reads the output of `cargo metadata`."""

import json
import sys


def main() -> None:
    needs = {
        f"{crate['name']} {crate['version']}": tuple(map(int, crate["rust_version"].split(".")[:2]))
        for crate in json.load(sys.stdin)["packages"]
        if crate["rust_version"]
    }
    declared = next(version for crate, version in needs.items() if crate.startswith("wcl "))
    if newer := [crate for crate, version in needs.items() if version > declared]:
        sys.exit(f"error: these need a newer Rust than Cargo.toml declares: {', '.join(newer)}")


if __name__ == "__main__":
    main()
