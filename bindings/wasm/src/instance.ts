// The running module. `lib.rs` is the other end.

import { type Ask, readReply } from "../../js/src/engine.js";
import type { Tape } from "../../js/src/tape.js";
import * as firstGlue from "../generated/glue.js";
import * as toolsGlue from "../generated-tools/glue.js";
import { compileModule, type ModuleSource } from "./compile-module.js";

export type { ModuleSource };

/** What wasm-bindgen has written for one module. */
interface Glue {
  instantiate(options: { module_or_path: ModuleSource }): Promise<unknown>;
  send(request: Tape, caller: object): void;
  reset(): void;
}

export const FIRST: Glue = { instantiate: firstGlue.default, send: firstGlue.send, reset: firstGlue.__wbg_reset_state };
/** It has all that the first has, and takes its place. */
export const TOOLS: Glue = { instantiate: toolsGlue.default, send: toolsGlue.send, reset: toolsGlue.__wbg_reset_state };

/** Counts the times that the instance has stopped or been replaced. The next one has none of its documents. */
export let stops = 0;

let glue: Glue | undefined;
let runningRequests = 0;
/** What stopped the instance midway, until it has been replaced. */
let stop: Error | undefined;

/** Makes an instance of a module, and sends it all later requests. */
export async function instantiate(module: Glue, source: ModuleSource): Promise<void> {
  await module.instantiate({ module_or_path: await compileModule(source) });
  if (glue === TOOLS) return;
  // A fresh instance holds none of the memory that the old one's documents took.
  glue?.reset();
  glue = module;
  stop = undefined;
  stops++;
}

/** Carries out a request, and gives its result or throws its failure. */
export function send(request: Tape, ask?: Ask): unknown {
  if (!glue) throw new Error("WCL is not loaded yet: call `await init()` first");
  if (stop && runningRequests > 0) throw stop;
  if (stop) replaceInstance(glue);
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
  if (reply instanceof TypeError && reply.message.startsWith("unknown operation")) {
    throw new Error("this needs WCL's second module: call `await initTools()` first");
  }
  if (reply instanceof Error) throw reply;
  return reply;
}

/** An exception skips Rust's cleanup, which leaves the old instance's memory in no state to go on with. */
function replaceInstance(module: Glue): void {
  module.reset();
  stop = undefined;
}
