// What the playground opens with for each WCL example of a page.

import { parse } from "wcl-wasm";
import { DEFAULT_ENTRY, type SourceFile, type State } from "../../playground/src/protocol.js";
import type { Fence } from "./markdown.js";

/** Variables by the name of the example's file. */
export type Variables = Record<string, object>;

/** Ends an example of a runaway document early. Its imports have been read by then. */
const MAX_STEPS = 1_000_000;

function isExample({ language, marks, file }: Fence): boolean {
  return language === "wcl" && !marks.includes("fragment") && (file?.endsWith(".wcl") ?? true);
}

/** The page's files as they are at this fence. Of one that comes only later, that is its first version. */
function filesAt(fences: Fence[], position: number): Map<string, Fence> {
  const weakestFirst = [...fences.slice(position + 1).reverse(), ...fences.slice(0, position + 1)];
  return new Map(weakestFirst.flatMap((fence) => (fence.file ? [[fence.file, fence] as const] : [])));
}

/** The fence's own text, and then the page's files that it reads. */
function documentAt(fences: Fence[], position: number, variables: Variables): Map<Fence, SourceFile> {
  const [fence, available] = [fences[position], filesAt(fences, position)];
  const name = fence.file ?? (available.has(DEFAULT_ENTRY) ? "example.wcl" : DEFAULT_ENTRY);
  const texts = new Map([...available].map(([path, { text }]) => [path, text]));
  const read = parse(fence.text, {
    fileName: name,
    files: texts,
    variables: variables[name],
    maxSteps: MAX_STEPS,
  }).files;
  const document = new Map([[fence, { name, text: fence.text }]]);
  for (const path of read) {
    const file = available.get(path);
    if (file) document.set(file, { name: path, text: file.text });
  }
  return document;
}

/** The commands after a fence, up to the next version of its file, that name that file. */
function commandsOn(fences: Fence[], position: number): string[] {
  const { file } = fences[position];
  if (!file) return [];
  const later = fences.slice(position + 1);
  const next = later.findIndex((fence) => fence.file === file);
  return later
    .slice(0, next < 0 ? undefined : next)
    .flatMap(({ language, text }) => (language === "console" ? text.split("\n") : []))
    .filter((line) => line.startsWith("$ ") && line.split(" ").includes(file));
}

/**
 * An example opens with the files that it reads. A file that is only there to be imported means little alone, so it
 * opens as a tab of the first example that imports it and is not such a file itself.
 */
export function playgroundStates(fences: Fence[], variables: Variables): Map<Fence, State> {
  const examples = fences.flatMap((fence, position) =>
    isExample(fence)
      ? [{ fence, document: documentAt(fences, position, variables), commands: commandsOn(fences, position) }]
      : [],
  );
  const isImported = (fence: Fence) => examples.some((other) => other.fence !== fence && other.document.has(fence));
  const entries = examples.filter(({ fence, commands }) => commands.length > 0 || !isImported(fence));
  return new Map(
    examples.map((example) => {
      const importer = entries.find(({ document }) => document.has(example.fence));
      const { document, commands } = entries.includes(example) ? example : (importer ?? example);
      const files = [...document.values()];
      const given = variables[files[0].name];
      const state: State = {
        files,
        shown: example.fence.file ?? files[0].name,
        variables: given ? JSON.stringify(given, null, 1).replace(/\n */g, " ") : "",
        variablesFormat: "",
        format: commands.find((command) => command.includes("wcl eval"))?.includes("yaml") ? "yaml" : "json",
        path: "",
      };
      return [example.fence, state];
    }),
  );
}
