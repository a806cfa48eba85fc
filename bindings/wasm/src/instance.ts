// The running module. `lib.rs` is the other end.

import { type Ask, readReply } from "../../js/src/engine.js";
import type { Tape } from "../../js/src/tape.js";
import instantiate, * as glue from "../generated/glue.js";

/** Where the module is, or the module itself. */
export type ModuleSource = string | URL | Response | BufferSource | WebAssembly.Module;

/** Counts the times that the instance has stopped. The next one has none of its documents. */
export let stops = 0;

let isLoaded = false;
let runningRequests = 0;
/** What stopped the instance midway, until it has been replaced. */
let stop: Error | undefined;

/** Makes the first instance. */
export async function load(source: ModuleSource): Promise<void> {
  // Node cannot fetch a file. An `import` of its module would trouble bundlers.
  const files = globalThis.process?.getBuiltinModule?.("node:fs/promises");
  const isFile = source instanceof URL && source.protocol === "file:";
  await instantiate({ module_or_path: files && isFile ? await files.readFile(source) : source });
  isLoaded = true;
}

/** Carries out a request, and gives its result or throws its failure. */
export function send(request: Tape, ask?: Ask): unknown {
  if (!isLoaded) throw new Error("WCL is not loaded yet: call `await init()` first");
  if (stop && runningRequests > 0) throw stop;
  if (stop) replaceInstance();
  let reply: unknown;
  runningRequests++;
  try {
    glue.send(request, {
      ask(cells: Float64Array, texts: string[]) {
        const answer = ask?.(cells, texts);
        // The callback parsed again, and that stopped the instance under this request too.
        if (stop) throw stop;
        return answer;
      },
      reply(succeeded: boolean, cells: Float64Array, texts: string[]) {
        reply = readReply(succeeded, cells, texts);
      },
    });
  } catch (cause) {
    stop ??= new Error(`the WebAssembly module stopped, probably out of memory or stack: ${cause}`, { cause });
    stops++;
    reply = stop;
  } finally {
    runningRequests--;
  }
  if (reply instanceof Error) throw reply;
  return reply;
}

/** An exception skips Rust's cleanup, which leaves the old instance's memory in no state to go on with. */
function replaceInstance(): void {
  glue.__wbg_reset_state();
  stop = undefined;
}
