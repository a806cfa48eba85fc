"""The samples of core/tests/operations.json, through the public methods."""

import json
from dataclasses import asdict
from functools import partial

import pytest
from samples import samples

import wcl


def edited(_, source, changes, **cancel):
    edit = wcl.edit(source, **cancel)
    for change in changes:
        edit = edit.set(change["set"], change["value"]) if "set" in change else edit.remove(change["remove"])
    return edit.text


def located(place):
    return json.dumps({name: value for name, value in asdict(place).items() if value}, separators=(",", ":"))


# The operations whose public form is no attribute of their name that takes their arguments.
PUBLIC = {
    "call": lambda doc, name, arguments, **cancel: doc.call(name, *arguments, **cancel),
    "evaluate_with": wcl.Document.evaluate,
    "locate": lambda doc, path, **cancel: located(doc.locate(*path, **cancel)),
    "edit": edited,
}


def public_form(sample):
    name, source = sample["operation"], sample["source"]
    if name == "dumps":
        return wcl.dumps(*sample["arguments"])
    if name == "diff":
        return partial(wcl.diff, wcl.parse(source), wcl.parse(sample["new_source"]))
    target = (wcl.compile if sample.get("target") == "program" else wcl.parse)(source, files=sample["files"])
    return partial(PUBLIC[name], target) if name in PUBLIC else getattr(target, name)


@pytest.mark.parametrize("sample", samples("WCL_OPERATION_SAMPLES"), ids=lambda sample: sample["operation"])
def test_an_operation_gives_its_sample(sample):
    result = public_form(sample)
    if callable(result):
        token = wcl.CancelToken()
        token.cancel()
        with pytest.raises(wcl.CancelledError):
            result(*sample["arguments"], cancel=token)
        result = result(*sample["arguments"])
    text = json.dumps(result) if isinstance(result, bool) else str(result)
    assert sample["shows"] in text
    assert sample["hides"] not in text


@pytest.mark.parametrize("method", ["blocks_of_type", "query", "evaluate", "explain"])
def test_an_argument_that_is_no_text_is_a_type_error(method):
    with pytest.raises(TypeError, match="must be a str, not int"):
        getattr(wcl.parse("a = 1"), method)(1)
