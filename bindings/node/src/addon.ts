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
  call(cells: Float64Array, ask?: Ask): boolean | Reply | undefined;
  own(owner: object, id: number, bytes: number): void;
  sweep(): boolean;
  Job: new (request: Tape, wake: () => void) => Job;
}

const PLATFORM = `${process.platform}-${process.arch}`;
/**
 * A release has the addons of all platforms. On Linux, musl's comes first: glibc refuses it, whereas musl may load
 * glibc's. An addon that was built from source has the plain name with either library.
 */
const FILE_NAMES = [...(process.platform === "linux" ? [`wcl.${PLATFORM}-musl.node`] : []), `wcl.${PLATFORM}.node`];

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

/** Beside this script, or else, for a bundle, in the installed package. */
function candidates(script: string): string[] {
  return ["./", "wcl-node/dist/"].flatMap((folder) => FILE_NAMES.flatMap((name) => find(folder + name, script) ?? []));
}

function load(): Addon {
  const script = ownScript();
  const failures = new Map<string, unknown>();
  for (const path of candidates(script)) {
    try {
      return process.getBuiltinModule("node:module").createRequire(script)(path);
    } catch (failure) {
      failures.set(path, failure);
    }
  }
  if (failures.size > 0) {
    const reasons = [...failures].map(([path, failure]) => `\n  ${path}: ${failure}`);
    throw Object.assign(new Error(`cannot load WCL's addon:${reasons.join("")}`), { code: "ERR_DLOPEN_FAILED" });
  }
  const message = `cannot find wcl.${PLATFORM}.node beside ${script} or in an installed wcl-node`;
  const help = "copy it beside a bundle, or build the package from source if it has none for this platform";
  throw Object.assign(new Error(`${message}: ${help}`), { code: "MODULE_NOT_FOUND" });
}

export const addon: Addon = load();
