"""A user's editor, on pytest-lsp's client. In a text, `‸` is the cursor."""

import asyncio
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from lsprotocol import types
from pytest_lsp import LanguageClient, client_capabilities

CURSOR = "‸"


def position_after(text: str) -> types.Position:
    lines = re.split(r"\r\n|\r|\n", text)
    return types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)


def offset_of(text: str, position: types.Position) -> int:
    start = [0, *(end.end() for end in re.finditer(r"\r\n|\r|\n", text)), len(text)][position.line]
    return start + len(text[start:].encode("utf-16-le")[: position.character * 2].decode("utf-16-le"))


def apply(text: str, edits: Sequence[types.TextEdit]) -> str:
    for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
        text = text[: offset_of(text, edit.range.start)] + edit.new_text + text[offset_of(text, edit.range.end) :]
    return text


class Editor:
    def __init__(self, client: LanguageClient, folder: Path) -> None:
        self.client = client
        self.folder = folder
        self.spell: Callable[[Path], str] = Path.as_uri
        self.texts: dict[str, str] = {}
        self.version = 0
        self.at: dict[str, Any] = {}
        self.watched: list[Any] = []
        self.refreshes = 0

    def refresh(self) -> None:
        self.refreshes += 1

    def register(self, params: types.RegistrationParams) -> None:
        for registration in params.registrations:
            options: Any = registration.register_options
            self.watched += [watcher["globPattern"] for watcher in options["watchers"]]

    async def start(self, settings: object = None, capabilities: types.ClientCapabilities | None = None) -> Any:
        params = types.InitializeParams(
            capabilities=capabilities or client_capabilities("visual-studio-code"),
            workspace_folders=[types.WorkspaceFolder(self.spell(self.folder), "project")],
            initialization_options=settings,
        )
        return await self.client.initialize_session(params)

    def uri(self, name: str) -> str:
        return name if name.startswith("untitled:") else self.spell(self.folder / name)

    def name(self, uri: str) -> str:
        return uri if uri.startswith("untitled:") else unquote(uri).removeprefix(unquote(self.spell(self.folder)) + "/")

    def save(self, files: dict[str, str]) -> None:
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_bytes(text.encode())
            self.texts[name] = text

    def open(self, marked: str, name: str = "main.wcl") -> None:
        """Opens a buffer, which need not be on the disk."""
        self.texts[name] = marked.replace(CURSOR, "")
        self.version += 1
        item = types.TextDocumentItem(self.uri(name), "wcl", self.version, self.texts[name])
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        document = types.TextDocumentIdentifier(self.uri(name))
        self.at = {"text_document": document, "position": position_after(marked.partition(CURSOR)[0])}

    def replace(self, old: str, new: str, name: str = "main.wcl") -> None:
        before, found, after = self.texts[name].partition(old)
        assert found
        self.texts[name] = before + new + after
        self.version += 1
        where = types.Range(position_after(before), position_after(before + old))
        document = types.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri(name))
        changes = [types.TextDocumentContentChangePartial(where, new)]
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, changes))

    def close(self, name: str) -> None:
        document = types.TextDocumentIdentifier(self.uri(name))
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(document))

    def covered(self, uri: str, where: types.Range) -> str:
        text = self.texts[self.name(uri)]
        return text[offset_of(text, where.start) : offset_of(text, where.end)]

    async def diagnostics(self) -> list[tuple[str, object, str]]:
        """The file, code and text of each. A new buffer's are published after those of all earlier changes."""
        probe = f"untitled:probe{self.version}"
        item = types.TextDocumentItem(probe, "wcl", 1, "")
        self.version += 1
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        while probe not in self.client.diagnostics:
            # The protocol's method listens at once. The client's starts a loop turn later, and can miss the probe's.
            notified = self.client.protocol.wait_for_notification_async(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
            await asyncio.wait_for(notified, 120)
        await self.client.text_document_document_symbol_async(
            types.DocumentSymbolParams(types.TextDocumentIdentifier(probe))
        )
        published = sorted(self.client.diagnostics.items())
        return [(self.name(uri), one.code, self.covered(uri, one.range)) for uri, found in published for one in found]

    async def hover(self) -> str | None:
        """What the hover says of a name, without its code fences."""
        text = (await self.whole_hover() or "").split("\n\n---\n\n")[0]
        is_about_name = text and not text.startswith("### ")
        return re.sub(r"(?ms)^```wcl\n(.*?)\n```$", r"\1", text) if is_about_name else None

    async def whole_hover(self) -> str | None:
        hover = await self.client.text_document_hover_async(types.HoverParams(**self.at))
        if hover is None:
            return None
        assert isinstance(hover.contents, types.MarkupContent)
        return hover.contents.value

    async def hinted(self, name: str = "main.wcl") -> str:
        """The text, with each inlay hint in it between `«` and `»`."""
        whole = types.Range(types.Position(0, 0), position_after(self.texts[name]))
        document = types.TextDocumentIdentifier(self.uri(name))
        hints = await self.client.text_document_inlay_hint_async(types.InlayHintParams(document, whole))
        edits = [types.TextEdit(types.Range(it.position, it.position), f"«{it.label}»") for it in hints or []]
        return apply(self.texts[name], edits)

    async def completions(self) -> list[str]:
        items = await self.client.text_document_completion_async(types.CompletionParams(**self.at))
        assert not isinstance(items, types.CompletionList)
        return [item.label for item in sorted(items or [], key=lambda item: item.sort_text or "")]

    def places(self, locations: Any) -> list[tuple[str, int, str]]:
        """The file, line from 1 and text of each."""
        return [(self.name(at.uri), at.range.start.line + 1, self.covered(at.uri, at.range)) for at in locations or []]

    async def definitions(self) -> list[tuple[str, int, str]]:
        return self.places(await self.client.text_document_definition_async(types.DefinitionParams(**self.at)))

    async def references(self, with_definitions: bool = True) -> list[tuple[str, int, str]]:
        params = types.ReferenceParams(context=types.ReferenceContext(with_definitions), **self.at)
        return self.places(await self.client.text_document_references_async(params))

    async def renamed(self, name: str) -> dict[str, str]:
        """The new text of each file that a rename changes."""
        edit = await self.client.text_document_rename_async(types.RenameParams(new_name=name, **self.at))
        assert edit and edit.changes
        return {self.name(uri): apply(self.texts[self.name(uri)], edits) for uri, edits in edit.changes.items()}
