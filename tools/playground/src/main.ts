// The page's entry: it joins the controls to the workers.

import { readAddress, writeAddress } from "./address.js";
import { outputViewer, setText, showOutput, variablesEditor } from "./editors.js";
import { EXAMPLES } from "./examples.js";
import { Files } from "./files.js";
import * as panels from "./panels.js";
import { type Format, isFileName, type Outcome, type Reply, type State } from "./protocol.js";
import { Runner } from "./runner.js";

const TYPING_PAUSE_MS = 150;
const NOTICE_MS = 2500;

const byId = <T extends HTMLElement = HTMLElement>(id: string) => document.getElementById(id) as T;

const files = new Files(byId("source"), byId("tabs"), { onEdit: schedule, onShow: () => writeAddress(currentState()) });
const newFile = byId<HTMLInputElement>("new-file");
const variables = variablesEditor(byId("variables"), schedule);
const output = outputViewer(byId("output"));
const path = byId<HTMLInputElement>("path");
const examples = byId<HTMLSelectElement>("examples");
const formats = byId<HTMLFormElement>("formats").elements.namedItem("format") as RadioNodeList;
const evaluator = new Runner("evaluate");
const formatter = new Runner("format");

let pause: number | undefined;
let noticeTimer: number | undefined;

function currentState(): State {
  return {
    files: files.all(),
    shown: files.shown().name,
    variables: variables.state.doc.toString(),
    format: formats.value as Format,
    path: path.value,
  };
}

function load(state: Omit<State, "format">): void {
  files.load(state.files, state.shown);
  setText(variables, state.variables);
  path.value = state.path;
  evaluate();
}

function loadAddress(): void {
  const state = readAddress();
  examples.selectedIndex = state ? 0 : 1;
  formats.value = state?.format ?? "json";
  load(state ?? EXAMPLES[0][1]);
}

function loadExample(): void {
  // Undo reaches only one file, so the browser's Back button must be able to bring them all back.
  history.pushState(null, "", "#");
  load(EXAMPLES[examples.selectedIndex - 1][1]);
}

function schedule(): void {
  // Their results would be about a text that is no longer there.
  evaluator.cancel();
  formatter.cancel();
  document.body.dataset.state = "busy";
  clearTimeout(pause);
  pause = window.setTimeout(evaluate, TYPING_PAUSE_MS);
}

function evaluate(): void {
  clearTimeout(pause);
  document.body.dataset.state = "busy";
  const state = currentState();
  writeAddress(state);
  const example = EXAMPLES[examples.selectedIndex - 1];
  if (state.files.length > 1 || example?.[1].files[0].text !== state.files[0].text) examples.selectedIndex = 0;
  evaluator.run(state, (reply) => show(reply, state.format));
}

function show(reply: Reply<Outcome>, format: Format): void {
  const outcome = "result" in reply ? reply.result : { diagnostics: [], errorCount: 1, warningCount: 0, paths: [] };
  const problems = "result" in reply ? panels.problems(outcome, files) : [panels.failure("Stopped", reply.failure)];
  files.mark(outcome.diagnostics);
  showOutput(output, outcome.output ?? "", format);
  byId("problems").replaceChildren(...problems);
  byId("summary").textContent = panels.summary(outcome);
  byId("explanation").replaceChildren(panels.explanation(outcome.explanation, files));
  byId("paths").replaceChildren(...outcome.paths.map((choice) => new Option(choice)));
  document.body.dataset.result = outcome.errorCount ? "error" : outcome.warningCount ? "warning" : "fine";
  document.body.dataset.state = "done";
}

function notify(message: string): void {
  byId("notice").textContent = message;
  clearTimeout(noticeTimer);
  noticeTimer = window.setTimeout(() => byId("notice").replaceChildren(), NOTICE_MS);
}

function formatSource(): void {
  const { name, text } = files.shown();
  if (!name.endsWith(".wcl")) {
    notify("Only .wcl files are formatted");
    return;
  }
  formatter.run(text, (reply) => {
    if ("result" in reply) files.rewrite(name, reply.result);
    notify("result" in reply ? "Formatted" : `Not formatted: ${reply.failure.split("\n")[0]}`);
  });
}

function askForFileName(): void {
  newFile.value = "";
  newFile.hidden = false;
  newFile.focus();
}

function onKeyInFileName(event: KeyboardEvent): void {
  if (event.key === "Escape") byId("add-file").focus();
  if (event.key !== "Enter") return;
  // The editor is about to get the focus, and would take the key for a line break.
  event.preventDefault();
  const name = newFile.value.trim();
  if (isFileName(name)) files.open(name);
  else notify("A file needs a name such as base.wcl or data/hosts.csv");
}

async function copyLink(): Promise<void> {
  if (!writeAddress(currentState())) return notify("This document is too long for a link");
  try {
    await navigator.clipboard.writeText(location.href);
    notify("Link copied");
  } catch {
    notify("Copy the link from the address bar");
  }
}

examples.append(...EXAMPLES.map(([title]) => new Option(title)));
examples.addEventListener("change", loadExample);
path.addEventListener("input", schedule);
byId("formats").addEventListener("change", evaluate);
byId("format").addEventListener("click", formatSource);
byId("add-file").addEventListener("click", askForFileName);
newFile.addEventListener("keydown", onKeyInFileName);
newFile.addEventListener("blur", () => newFile.toggleAttribute("hidden", true));
byId("share").addEventListener("click", copyLink);
addEventListener("hashchange", loadAddress);
loadAddress();
