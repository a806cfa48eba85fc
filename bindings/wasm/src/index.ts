import { useEngine } from "../../js/src/engine.js";
import { keep } from "./cache.js";
import { load, type ModuleSource, send } from "./instance.js";

export * from "../../js/src/api.js";

useEngine({ send, keep, sharesEnvironment: false });

let loading: Promise<void> | undefined;

/** Loads the WebAssembly module, by default `wcl.wasm` from beside this file. Once that has worked, it does nothing. */
export function init(module: ModuleSource = new URL("./wcl.wasm", import.meta.url)): Promise<void> {
  loading ??= load(module).catch((error: unknown) => {
    loading = undefined;
    throw error;
  });
  return loading;
}
