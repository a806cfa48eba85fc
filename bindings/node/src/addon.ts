// Finds and loads the addon.
//
// A bundler may move this code into an application's script, even an ES module. So it does not count on `require`
// or `__filename`, and imports none of Node's modules.

import type { Ask } from "../../js/src/engine.js";
import type { Tape } from "../../js/src/tape.js";

type Reply = [succeeded: boolean, cells: Float64Array, texts: string[]];

/** See `job.rs`. */
export interface Job {
  receive(): [isLast: boolean, message: Reply];
  answer(answer: Tape): void;
  cancel(): void;
}

interface Addon {
  send(request: Tape, ask?: Ask): Reply;
  own(owner: object, id: number, bytes: number): void;
  sweep(): boolean;
  Job: new (request: Tape, wake: () => void) => Job;
}

const PLATFORM = `${process.platform}-${process.arch}`;
/** The platform is in the name, so that a package built for another one says so. */
const FILE_NAME = `wcl.${PLATFORM}.node`;

/** The path or URL of the script that this code is in. */
function ownScript(): string {
  if (typeof __filename === "string" && process.getBuiltinModule("node:path").isAbsolute(__filename)) return __filename;
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 1;
    Error.prepareStackTrace = (_, [caller]) => caller.getFileName();
    return new Error().stack as string;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** The path of a module, as the script at `from` would find it. */
function find(name: string, from: string): string | undefined {
  try {
    return process.getBuiltinModule("node:module").createRequire(from).resolve(name);
  } catch {
    return undefined;
  }
}

/** Beside a bundle, in a package that was built from source, or in a release's package for this platform. */
function candidates(script: string): string[] {
  const own = find(`./${FILE_NAME}`, script) ?? find(`wcl-node/dist/${FILE_NAME}`, script);
  if (own) return [own];
  // A strict package manager shows a dependency only to the package that names it.
  const main = find("wcl-node", script) ?? script;
  return ["", "-musl"].flatMap((libc) => find(`wcl-node-${PLATFORM}${libc}/${FILE_NAME}`, main) ?? []);
}

function load(): Addon {
  const script = ownScript();
  const failures: unknown[] = [];
  // Some package managers install the addons for both of Linux's C libraries, and only one loads.
  for (const path of candidates(script)) {
    try {
      return process.getBuiltinModule("node:module").createRequire(script)(path);
    } catch (failure) {
      failures.push(failure);
    }
  }
  if (failures.length > 0) throw failures[0];
  const message = `cannot find ${FILE_NAME} beside ${script} or in an installed wcl-node`;
  const help = `install the release's wcl-node-${PLATFORM} too, or copy that file beside a bundle`;
  throw Object.assign(new Error(`${message}: ${help}`), { code: "MODULE_NOT_FOUND" });
}

export const addon: Addon = load();
