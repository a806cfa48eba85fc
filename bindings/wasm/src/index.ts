import { useEngine } from "../../js/src/engine.js";
import { keep } from "./cache.js";
import { FIRST, instantiate, type ModuleSource, send, TOOLS } from "./instance.js";

export * from "../../js/src/api.js";

useEngine({ send, keep, sharesEnvironment: false });

const loading = new Map<typeof FIRST, Promise<void>>();

function loadOnce(module: typeof FIRST, source: ModuleSource): Promise<void> {
  const loaded =
    loading.get(module) ??
    instantiate(module, source).catch((error: unknown) => {
      loading.delete(module);
      throw error;
    });
  loading.set(module, loaded);
  return loaded;
}

/** Loads the WebAssembly module, by default `wcl.wasm` from beside this file. Once that has worked, it does nothing. */
export function init(module: ModuleSource = new URL("./wcl.wasm", import.meta.url)): Promise<void> {
  return loadOnce(FIRST, module);
}

/**
 * As `init`, for the larger `wcl-tools.wasm`, which can stand in for it. `dumps`, `edit`, `diff`, `locate`, `toFormat`,
 * `maskedValues`, `hasChanged` and `inputs` need it. Earlier documents and programs go on working.
 */
export function initTools(module: ModuleSource = new URL("./wcl-tools.wasm", import.meta.url)): Promise<void> {
  return loadOnce(TOOLS, module);
}
