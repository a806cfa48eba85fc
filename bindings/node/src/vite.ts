// A Vite plugin that makes a module of each imported `.wcl` file. It declares the little of Vite that it uses, so that
// the package needs no version of it.

import { type AsyncParseOptions, type Document, parseFileAsync, type Value, type Values } from "./index.js";
import { moduleSource } from "./module-source.js";

const POLLING_MS = 200;
const SECRET_RULES = ["refuse", "mask", "include"];
/** With any other query, such as `?raw` or `?url`, the file is Vite's own business. */
const WCL_MODULE = /^([^\0?]*\.wcl)(?:\?(?:(?:import|t=\d+|v=\w+)(?:&|$))*)?$/;

/** The options of every evaluation, and one of the plugin's own. */
export interface PluginOptions extends AsyncParseOptions {
  /** What becomes of `@sensitive` values in code for a browser; `"refuse"` by default. A server's code gets them. */
  secrets?: "refuse" | "mask" | "include" | undefined;
}

interface Context {
  addWatchFile(path: string): void;
  warn(message: string): void;
}

interface Server {
  watcher: { emit(event: "change", path: string): unknown };
  httpServer: { once(event: "close", listener: () => void): unknown } | null;
}

interface Target {
  ssr?: boolean | undefined;
}

interface Transformed {
  code: string;
  map: { mappings: "" };
}

/** It fits Vite's `Plugin`. */
export interface Plugin {
  name: string;
  enforce: "pre";
  configureServer(server: Server): void;
  watchChange(id: string): void;
  load(this: Context, id: string): Promise<string | undefined>;
  transform(this: Context, code: string, id: string, options?: Target): Promise<Transformed | undefined>;
}

/** With it, `import config from "./config.wcl"` gives the file's values. */
export function wcl({ secrets = "refuse", ...options }: PluginOptions = {}): Plugin {
  if (!SECRET_RULES.includes(secrets))
    throw new TypeError('the option `secrets` must be "refuse", "mask" or "include"');
  /** While a server runs: each file's first evaluation since it last changed, good or bad. */
  const served = new Map<string, Document>();
  let timer: ReturnType<typeof setInterval> | undefined;

  return {
    name: "wcl",
    enforce: "pre",

    // Vite's watcher cannot follow a glob or a missing `import?`, so the documents are asked.
    configureServer({ watcher, httpServer }) {
      clearInterval(timer);
      const polling = setInterval(() => {
        for (const [file, document] of served) {
          if (!document.hasChanged()) continue;
          served.delete(file);
          watcher.emit("change", file);
        }
      }, POLLING_MS);
      timer = polling.unref();
      httpServer?.once("close", () => clearInterval(polling));
    },

    watchChange(id) {
      served.delete(id);
    },

    // A bundler cannot read UTF-16. A server is left to read the file, as that is where it applies `server.fs`.
    async load(id) {
      return timer === undefined && WCL_MODULE.test(id) ? "" : undefined;
    },

    async transform(_code, id, { ssr = false } = {}) {
      const file = WCL_MODULE.exec(id)?.[1];
      if (file === undefined) return undefined;
      const document = await parseFileAsync(file, options);
      // A server would offer the files that it is told of to browsers, so only a build is told.
      if (timer === undefined) for (const path of document.files) this.addWatchFile(path);
      else if (!served.has(file)) served.set(file, document);
      const { values } = document;
      for (const warning of document.diagnostics) this.warn(warning.rendered);
      const code = moduleSource(ssr || secrets === "include" ? values : forBrowser(document, file, secrets));
      // A source map would hold the file's text.
      return { code, map: { mappings: "" } };
    },
  };
}

function forBrowser(document: Document, file: string, secrets: "refuse" | "mask"): Values {
  const masked = document.maskedValues();
  const path = secrets === "refuse" ? firstMasked(document.values, masked) : undefined;
  if (path === undefined) return masked;
  throw new Error(
    `\`${path.join(".")}\` in ${file} is a secret, and would be sent to browsers; ` +
      'mark it `@hidden`, import the file only on the server, or give the plugin `secrets: "mask"`',
  );
}

/** The path is the masked tree's, as a key may be a secret too. */
function firstMasked(value: Value | undefined, masked: Value): string[] | undefined {
  if (typeof masked !== "object" || masked === null || typeof value !== "object" || value === null) {
    return value === masked ? undefined : [];
  }
  for (const [key, inner] of Object.entries(masked)) {
    const rest = firstMasked((value as Values)[key], inner);
    if (rest) return [key, ...rest];
  }
  return undefined;
}
