// The page's entry: it joins the controls to the workers.

import { type Keeper, restoreState, saveState } from "./address.js";
import { outputViewer, showOutput } from "./editors.js";
import { EXAMPLES } from "./examples.js";
import { Files } from "./files.js";
import { followManual } from "./manual.js";
import { NameField } from "./name-field.js";
import { notify } from "./notice.js";
import { markOverflow, watchOverflow } from "./overflow.js";
import * as panels from "./panels.js";
import { byId } from "./panels.js";
import type { Format, Outcome, Reply, State } from "./protocol.js";
import { Runner } from "./runner.js";
import { Variables } from "./variables.js";

const TYPING_PAUSE_MS = 150;
/** After this long, the summary stops speaking of the evaluation before. */
const SLOW_MS = 500;

const KEEPER_NOTES: Record<Keeper, string> = {
  link: "",
  tab: "Too long for a link. These files are kept only until you close this tab.",
  nowhere: "Too long for the browser to keep. Copy these files before you leave or reload the page.",
};

const files = new Files(byId("source"), byId("tabs"), { onEdit: schedule, onShow: () => save(currentState()) });
const nameField = new NameField(byId("file-name"), () => files.focus());
const variables = new Variables(byId("variables"), byId("variables-format"), schedule);
const output = outputViewer(byId("output"));
const path = byId<HTMLInputElement>("path");
const examples = byId<HTMLSelectElement>("examples");
const formats = byId<HTMLFormElement>("formats").elements.namedItem("format") as RadioNodeList;
const evaluator = new Runner("evaluate");
const formatter = new Runner("format");
const linkTo: panels.LinkTo = (place) => variables.linkTo(place) ?? files.linkTo(place);

/** Set from an edit until typing pauses. */
let pause: number | undefined;
let slowTimer: number | undefined;
/** Whether reload and Back would bring back what the page shows. */
let isSaved = true;

function currentState(): State {
  return {
    files: files.all(),
    shown: files.shown().name,
    variables: variables.text(),
    variablesFormat: variables.format(),
    format: formats.value as Format,
    path: path.value,
  };
}

function save(state: State): Keeper {
  const keeper = saveState(state);
  isSaved = keeper !== "nowhere";
  byId("keeper").textContent = KEEPER_NOTES[keeper];
  return keeper;
}

function load(state: Omit<State, "format">): void {
  formatter.cancel();
  nameField.close();
  files.load(state.files, state.shown);
  variables.load(state.variables, state.variablesFormat);
  path.value = state.path;
  evaluate();
}

function loadAddress(): void {
  const state = restoreState();
  examples.selectedIndex = state ? 0 : 1;
  formats.value = state?.format ?? "json";
  load(state ?? EXAMPLES[0][1]);
}

function loadExample(): void {
  if (
    save(currentState()) === "nowhere" &&
    !confirm("Replace your files? They are too long for Back to bring them back.")
  ) {
    examples.selectedIndex = 0;
    return;
  }
  history.pushState(null, "", "#");
  load(EXAMPLES[examples.selectedIndex - 1][1]);
}

function markBusy(): void {
  clearTimeout(pause);
  pause = undefined;
  if (document.body.dataset.state === "busy") return;
  document.body.dataset.state = "busy";
  slowTimer = window.setTimeout(() => summarise("Evaluating…", ""), SLOW_MS);
}

function summarise(text: string, look: string): void {
  clearTimeout(slowTimer);
  Object.assign(byId("summary"), { textContent: text, className: look });
}

function schedule(): void {
  // Their results would be about a text that is no longer there.
  evaluator.cancel();
  formatter.cancel();
  // A paste is saved at once: by the time that the page hears of a reload or of Back, it is too late.
  if (pause === undefined) save(currentState());
  else isSaved = false;
  markBusy();
  pause = window.setTimeout(evaluate, TYPING_PAUSE_MS);
}

function evaluate(): void {
  markBusy();
  const state = currentState();
  save(state);
  const example = EXAMPLES[examples.selectedIndex - 1];
  if (state.files.length > 1 || example?.[1].files[0].text !== state.files[0].text) examples.selectedIndex = 0;
  evaluator.run(state, (reply) => show(reply, state.format));
}

function show(reply: Reply<Outcome>, format: Format): void {
  const outcome = "result" in reply ? reply.result : { diagnostics: [], errorCount: 1, warningCount: 0, paths: [] };
  const problems = "result" in reply ? panels.problems(outcome, linkTo) : [panels.failure("Stopped", reply.failure)];
  const result = outcome.errorCount ? "error" : outcome.warningCount ? "warning" : "fine";
  files.mark(outcome.diagnostics);
  variables.mark(outcome.diagnostics);
  showOutput(output, outcome.output ?? "", format);
  summarise(panels.summary(outcome), result);
  byId("problems").replaceChildren(...problems);
  byId("explanation").replaceChildren(panels.explanation(outcome.explanation, linkTo));
  markOverflow(byId("explanation"));
  byId("paths").replaceChildren(...outcome.paths.map((choice) => new Option(choice)));
  document.body.dataset.result = result;
  document.body.dataset.state = "done";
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

function addFile(): void {
  nameField.ask("", (name) => void files.open(name));
}

function renameFile(): void {
  const old = files.shown().name;
  nameField.ask(old, (name) => (files.rename(old, name) ? undefined : `There is a file ${name} already`));
}

function removeFile(): void {
  // It may still hold a refused name for this file.
  nameField.close();
  files.removeShown();
}

async function copyLink(): Promise<void> {
  if (save(currentState()) !== "link") return notify("This document is too long for a link");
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
byId("add-file").addEventListener("click", addFile);
byId("rename-file").addEventListener("click", renameFile);
byId("tabs").addEventListener("dblclick", renameFile);
byId("remove-file").addEventListener("click", removeFile);
byId("share").addEventListener("click", copyLink);
addEventListener("beforeunload", (event) => isSaved || event.preventDefault());
addEventListener("popstate", loadAddress);
watchOverflow(byId("explanation"));
if (byId("manual")) followManual(byId("manual"));
loadAddress();
