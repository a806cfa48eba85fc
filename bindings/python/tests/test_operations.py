"""The samples of core/tests/operations.json, through the public methods."""

import json
import os
from pathlib import Path

import pytest

import wcl

SAMPLES = json.loads(Path(os.environ["WCL_OPERATION_SAMPLES"]).read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "sample", [sample for sample in SAMPLES if "only_in_c" not in sample], ids=lambda sample: sample["operation"]
)
def test_an_operation_gives_its_sample(sample):
    result = getattr(wcl.parse(sample["source"], files=sample["files"]), sample["operation"])
    if callable(result):
        token = wcl.CancelToken()
        token.cancel()
        with pytest.raises(wcl.CancelledError):
            result(*sample["arguments"], cancel=token)
        result = result(*sample["arguments"])
    assert sample["shows"] in str(result)
    assert sample["hides"] not in str(result)


@pytest.mark.parametrize("method", ["blocks_of_type", "query", "evaluate", "explain"])
def test_an_argument_that_is_no_text_is_a_type_error(method):
    with pytest.raises(TypeError, match="must be a str, not int"):
        getattr(wcl.parse("a = 1"), method)(1)
