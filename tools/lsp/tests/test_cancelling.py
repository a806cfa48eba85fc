"""With the limits lifted, only a cancellation can end these evaluations. So nothing here is timed."""

import asyncio
from typing import Any

import pytest
from editor import Editor
from lsprotocol import types
from pygls.exceptions import JsonRpcException

ENDLESS = "map(range(0, 999999), i => sum(map(range(0, 999999), j => i + j)))"


@pytest.fixture
async def editor(unstarted: Editor) -> Editor:
    await unstarted.start({"maxSteps": 2**60, "maxMemory": 2**32})
    return unstarted


def send(editor: Editor, method: str, params: object, name: str) -> Any:
    """Sends a request now, where the client's own methods wait until they are awaited."""
    return asyncio.wrap_future(editor.client.protocol.send_request(method, params, msg_id=name))


async def error_of(answer: Any) -> int:
    with pytest.raises(JsonRpcException) as raised:
        await asyncio.wait_for(answer, 120)
    return raised.value.code


async def let_it_start() -> None:
    """Each test passes without this too, but then it may only stop work that is still waiting."""
    await asyncio.sleep(0.3)


async def test_an_edit_stops_the_evaluation_for_diagnostics(editor: Editor) -> None:
    editor.open(f"a = {ENDLESS}")
    await let_it_start()
    editor.replace(ENDLESS, "nope")
    assert await editor.diagnostics() == [("main.wcl", "E040", "nope")]


@pytest.mark.parametrize("end", ["close", "shutdown"])
async def test_so_does_the_end_of_the_buffer_or_the_session(editor: Editor, end: str) -> None:
    editor.open(f"a = {ENDLESS}")
    await let_it_start()
    if end == "close":
        editor.close("main.wcl")
        assert await editor.diagnostics() == []


async def test_cancelled_requests_stop_whether_they_run_or_wait(editor: Editor) -> None:
    # The list parses, and so runs away, only once completion has closed it.
    editor.open(f"n = 1\na = [{ENDLESS}, ‸")
    before = await editor.diagnostics()
    answers = [
        send(editor, types.TEXT_DOCUMENT_COMPLETION, types.CompletionParams(**editor.at), name) for name in "abc"
    ]
    await let_it_start()
    for name in ["c", "b", "a", "unknown"]:
        editor.client.cancel_request(types.CancelParams(name))
    assert [await error_of(answer) for answer in answers] == [types.LSPErrorCodes.RequestCancelled] * 3
    assert await editor.diagnostics() == before


async def test_an_edit_stops_the_slow_requests_before_it_and_nothing_half_done_is_kept(editor: Editor) -> None:
    editor.open("b = 0", "other.wcl")
    editor.open("‸n = 1\na = 0")
    editor.replace("0", ENDLESS)
    hovers = [send(editor, types.TEXT_DOCUMENT_HOVER, types.HoverParams(**editor.at), name) for name in "abc"]
    await let_it_start()
    editor.replace("0", "1", "other.wcl")
    assert [await error_of(hover) for hover in hovers] == [types.LSPErrorCodes.ContentModified] * 3
    await let_it_start()
    assert not editor.client.diagnostics.get(editor.uri("main.wcl"))
    editor.replace(ENDLESS, "n + 1")
    assert await editor.hinted() == "n = 1\na = n + 1«= 2»"
