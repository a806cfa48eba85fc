"""Holds the C library to the command's answers in WCL_CASES, and to the samples of options and of operations.

usage: conformance.py COMMAND...    the command that runs answer.c's program
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

VALUES = ("partial_values", "[]")


def answers(requests):
    with tempfile.NamedTemporaryFile() as file:
        file.write(b"".join(text.encode() + b"\0" for request in requests for text in request))
        file.flush()
        printed = subprocess.run([*sys.argv[1:], file.name], stdout=subprocess.PIPE, check=True).stdout
    return [line.decode() for line in printed.splitlines()]


def failed_cases(cases):
    options = '{"file_name":"main.wcl","variables":%s}'
    requests = [("file", case["entry"], options % case["variables_json"], *VALUES) for case in cases]
    for case, line in zip(cases, answers(requests), strict=True):
        start = "[true," if case["values_json"] is None else f"[false,{case['values_json']},\t["
        found, wanted = json.loads(line)[2], case["diagnostics"]
        same = len(found) == len(wanted) and all(b.items() <= a.items() for a, b in zip(found, wanted, strict=True))
        if not (same and line.startswith(start)):
            yield f"{case['name']}: {line[:1000]}"


def failed_samples(samples):
    requests = [("text", sample["source"], json.dumps(sample["options"]), *VALUES) for sample in samples]
    for sample, line in zip(samples, answers(requests), strict=True):
        if sample["shows"] not in line:
            yield f"the option {sample['option']}: {line[:1000]}"


def failed_operations(samples):
    """program.c has those that are not of one document."""
    samples = [sample for sample in samples if "target" not in sample]
    requests = [
        (
            "text",
            sample["source"],
            json.dumps({"files": sample["files"]}),
            sample["operation"],
            json.dumps(sample["arguments"]),
        )
        for sample in samples
    ]
    for sample, line in zip(samples, answers(requests), strict=True):
        result = line.partition("\t")[0]
        if sample["shows"] not in result or sample["hides"] in result:
            yield f"the operation {sample['operation']}: {result[:1000]}"


cases, options, operations = (
    json.loads(Path(os.environ[name]).read_bytes())
    for name in ("WCL_CASES", "WCL_OPTION_SAMPLES", "WCL_OPERATION_SAMPLES")
)
failures = [*failed_cases(cases), *failed_samples(options), *failed_operations(operations)]
for failure in failures:
    print("FAIL", failure)
print(
    f"conformance: {len(cases)} cases, {len(options)} options and {len(operations)} operations, {len(failures)} failed"
)
sys.exit(1 if failures or not (cases and options and operations) else 0)
