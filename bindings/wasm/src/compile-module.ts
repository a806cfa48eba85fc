// From wherever a module is to its compiled form.

import { joinStreams } from "./join-streams.js";

/** Where the module is, or the module itself. */
export type ModuleSource = string | URL | Response | BufferSource | WebAssembly.Module;

async function read(source: ModuleSource): Promise<BufferSource | WebAssembly.Module> {
  // Node cannot fetch a file. An `import` of its module would trouble bundlers.
  const files = globalThis.process?.getBuiltinModule?.("node:fs/promises");
  if (files && source instanceof URL && source.protocol === "file:") return files.readFile(source);
  const isAddress = typeof source === "string" || source instanceof URL || source instanceof Request;
  const found = await (isAddress ? fetch(source) : source);
  if (!(found instanceof Response)) return found;
  if (!found.ok) throw new Error(`cannot load WCL's module from "${found.url}": HTTP status ${found.status}`);
  return found.arrayBuffer();
}

/** The module to run. A file that exports nothing only holds it. */
export async function compileModule(source: ModuleSource): Promise<WebAssembly.Module> {
  const found = await read(source);
  const module = found instanceof WebAssembly.Module ? found : await WebAssembly.compile(found);
  return WebAssembly.Module.exports(module).length > 0 ? module : WebAssembly.compile(joinStreams(module));
}
