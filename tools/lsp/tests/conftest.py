"""Starts `$WCL lsp` for each test."""

import asyncio
import os
from collections.abc import AsyncIterator
from pathlib import Path

import pytest
import pytest_lsp
from editor import Editor
from lsprotocol import types

SERVER = pytest_lsp.ClientServerConfig(server_command=[os.environ["WCL"], "lsp"])


@pytest_lsp.fixture(config=SERVER)  # type: ignore[untyped-decorator]
async def client(lsp_client: pytest_lsp.LanguageClient) -> AsyncIterator[None]:
    yield
    await asyncio.wait_for(lsp_client.shutdown_session(), 60)


@pytest.fixture
def unstarted(client: pytest_lsp.LanguageClient, tmp_path: Path) -> Editor:
    folder = tmp_path.resolve() / "my project é"
    folder.mkdir()
    editor = Editor(client, folder)
    client.feature(types.CLIENT_REGISTER_CAPABILITY)(lambda params: editor.register(params))
    for refresh in [types.WORKSPACE_INLAY_HINT_REFRESH, types.WORKSPACE_SEMANTIC_TOKENS_REFRESH]:
        client.feature(refresh)(lambda params: editor.refresh())
    return editor


@pytest.fixture
async def editor(unstarted: Editor) -> Editor:
    await unstarted.start()
    return unstarted
