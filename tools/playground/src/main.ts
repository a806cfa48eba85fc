// The page's entry: it joins the controls to the workers.

import { readAddress, writeAddress } from "./address.js";
import { jumpTo, outputViewer, setText, showOutput, sourceEditor, underline, variablesEditor } from "./editors.js";
import { EXAMPLES } from "./examples.js";
import * as panels from "./panels.js";
import type { Format, Outcome, Reply, State } from "./protocol.js";
import { Runner } from "./runner.js";

const TYPING_PAUSE_MS = 150;
const NOTICE_MS = 2500;

const byId = <T extends HTMLElement = HTMLElement>(id: string) => document.getElementById(id) as T;

const source = sourceEditor(byId("source"), schedule);
const variables = variablesEditor(byId("variables"), schedule);
const output = outputViewer(byId("output"));
const path = byId<HTMLInputElement>("path");
const examples = byId<HTMLSelectElement>("examples");
const formats = byId<HTMLFormElement>("formats").elements.namedItem("format") as RadioNodeList;
const evaluator = new Runner("evaluate");
const formatter = new Runner("format");
const jump: panels.Jump = (line, column) => jumpTo(source, line, column);

let pause: number | undefined;
let noticeTimer: number | undefined;

function currentState(): State {
  const [sourceText, variablesText] = [source, variables].map((editor) => editor.state.doc.toString());
  return { source: sourceText, variables: variablesText, format: formats.value as Format, path: path.value };
}

function load(state: Omit<State, "format">): void {
  setText(source, state.source);
  setText(variables, state.variables);
  path.value = state.path;
  source.dispatch({ selection: { anchor: 0 }, scrollIntoView: true });
  evaluate();
}

function loadAddress(): void {
  const state = readAddress();
  examples.selectedIndex = state ? 0 : 1;
  formats.value = state?.format ?? "json";
  load(state ?? EXAMPLES[0][1]);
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
  if (example?.[1].source !== state.source) examples.selectedIndex = 0;
  evaluator.run(state, (reply) => show(reply, state.format));
}

function show(reply: Reply<Outcome>, format: Format): void {
  const outcome = "result" in reply ? reply.result : { diagnostics: [], errorCount: 1, warningCount: 0, paths: [] };
  const problems = "result" in reply ? panels.problems(outcome, jump) : [panels.failure("Stopped", reply.failure)];
  underline(source, outcome.diagnostics);
  showOutput(output, outcome.output ?? "", format);
  byId("problems").replaceChildren(...problems);
  byId("summary").textContent = panels.summary(outcome);
  byId("explanation").replaceChildren(panels.explanation(outcome.explanation, jump));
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
  formatter.run(currentState().source, (reply) => {
    if ("result" in reply) setText(source, reply.result);
    notify("result" in reply ? "Formatted" : `Not formatted: ${reply.failure.split("\n")[0]}`);
  });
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
examples.addEventListener("change", () => load(EXAMPLES[examples.selectedIndex - 1][1]));
path.addEventListener("input", schedule);
byId("formats").addEventListener("change", evaluate);
byId("format").addEventListener("click", formatSource);
byId("share").addEventListener("click", copyLink);
addEventListener("hashchange", loadAddress);
loadAddress();
