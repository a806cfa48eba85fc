"""Every conformance case gives what the command gives. WCL_CASES is the cases.json that ci/cases.py writes."""

import json
import os
from pathlib import Path

import pytest

import wcl

CASES = json.loads(Path(os.environ["WCL_CASES"]).read_text(encoding="utf-8"))
FIELDS = ("severity", "code", "message", "file", "line", "column", "end_line", "end_column")
assert CASES


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case):
    doc = wcl.parse_file(case["entry"], variables=json.loads(case["variables_json"]), file_name="main.wcl")

    assert [{name: getattr(found, name) for name in FIELDS} for found in doc.diagnostics] == case["diagnostics"]
    assert doc.has_errors == (case["values_json"] is None)
    if not doc.has_errors:
        assert doc.to_json() == case["values_json"]
        # Unlike `==`, this sees the order of keys, and 1 against 1.0 or True.
        assert repr(doc.values) == repr(json.loads(case["values_json"]))
