#!/usr/bin/env python3
"""Check that configparser, Java and Expat take the command's INI, properties and XML for the data that went in.

usage: read_text_formats.py WCL
"""

import configparser
import json
import random
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

from read_back import TEXTS, check, run, text

MORE = [
    "a=b",
    "a;b",
    "a ;b",
    "[a",
    "a]",
    "%(a)s",
    "100%",
    "<a>",
    "&amp;",
    "]]>",
    "<!--",
    "a\\",
    "\\u0041",
    "a\tb",
    "\f",
]


def samples() -> list[str]:
    rng = random.Random(1)
    return [*TEXTS, *MORE, *(text(rng) + rng.choice(MORE) + text(rng) for _ in range(500))]


def written(wcl: str, data: object, target: str) -> str:
    return run([wcl, "eval", "-", "--format", target], run([wcl, "convert", "-", "--from", "json"], json.dumps(data)))


def check_ini(wcl: str) -> None:
    values = [each for each in samples() if each == each.strip() and not re.search("[\0-\b\n-\x1f\x7f-\x9f]", each)]
    names = [each for each in values if re.fullmatch(r"[^][#;=:][^][=:]*", each) and len(each.encode()) < 1000]
    sections = {
        "values": {f"v{index}": each for index, each in enumerate(values)},
        **{f"{name}!": {name: name} for name in names},
    }
    parser = configparser.ConfigParser(interpolation=None)
    parser.optionxform = str  # type: ignore[assignment, method-assign]
    parser.read_string(written(wcl, {**sections, "outer": {"inner": {"n": 1.5, "b": True}, "empty": {}}}, "ini"))
    wanted: dict[str, object] = {**sections, "outer.inner": {"n": "1.5", "b": "true"}, "outer.empty": {}}
    check("configparser", {name: dict(parser[name]) for name in parser.sections()}, wanted)


def check_properties(wcl: str) -> None:
    keyed = {each: each for each in samples() if len(each.encode()) < 1000}
    data = {**keyed, "outer": {"listed": samples(), "maps": [{"n": 1, "b": False}], "none": []}}
    printed = run(["java", str(Path(__file__).with_name("ReadProperties.java"))], written(wcl, data, "properties"))
    pairs = ([bytes.fromhex(part).decode() for part in line.split("=")] for line in printed.splitlines())
    wanted: dict[str, object] = {
        **keyed,
        **{f"outer.listed[{index}]": each for index, each in enumerate(samples())},
        "outer.maps[0].n": "1",
        "outer.maps[0].b": "false",
        "outer.none": "",
    }
    check("java.util.Properties", {name: value for name, value in pairs}, wanted)


def check_xml(wcl: str) -> None:
    values = [each for each in samples() if not re.search("[\0-\b\v\f\x0e-\x1f\ufffe\uffff]", each)]
    mixed = [{"@a": each, "#text": each, "x:é-1.b": {"inner": {}}} for each in values]
    root = ElementTree.fromstring(written(wcl, {"r": {"plain": values, "mixed": mixed, "@xmlns:x": "urn:x"}}, "xml"))
    found: dict[str, object] = {
        "plain": [element.text or "" for element in root.iterfind("plain")],
        "attribute": [element.get("a") for element in root.iterfind("mixed")],
        "beside a child": ["".join(element.itertext()) for element in root.iterfind("mixed")],
        "children": len(root.findall("mixed/{urn:x}é-1.b/inner")),
    }
    check("Expat", found, {"plain": values, "attribute": values, "beside a child": values, "children": len(values)})


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for check_format in (check_ini, check_properties, check_xml):
        check_format(sys.argv[1])
