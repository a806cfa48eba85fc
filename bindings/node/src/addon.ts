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

/** The platform is in the name, so that a package built for another one says so. */
const FILE_NAME = `wcl.${process.platform}-${process.arch}.node`;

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

function load(): Addon {
  const script = ownScript();
  const require = process.getBuiltinModule("node:module").createRequire(script);
  const find = (name: string): string | undefined => {
    try {
      return require.resolve(name);
    } catch {
      return undefined;
    }
  };
  const path = find(`./${FILE_NAME}`) ?? find(`wcl-node/dist/${FILE_NAME}`);
  if (path) return require(path);
  const message = `cannot find ${FILE_NAME} beside ${script} or in an installed wcl-node`;
  const help = "build the package on this platform, and copy that file from its dist folder beside a bundle";
  throw Object.assign(new Error(`${message}: ${help}`), { code: "MODULE_NOT_FOUND" });
}

export const addon: Addon = load();
