// Options, turned into a request to parse, compile or run. The core checks all of them but the callbacks.

import { Callbacks, checkNesting } from "./callbacks.js";
import { engine, requireString } from "./engine.js";
import { isPlainObject, Tape } from "./tape.js";
import type { HostFunction, ParseOptions, RunOptions } from "./types.js";

export type Verb = "parse" | "parseFile" | "compile" | "compileFile";

/** No option takes this, so the core says what the option does take, or that there is no such option. */
const NO_OPTION_VALUE = -1;

/** For a call that blocks. */
export function loadRequest(verb: Verb, subject: string, options: ParseOptions | null | undefined): [Tape, Callbacks] {
  const given = requireOptions(options);
  if ("signal" in given) throw new TypeError("only `parseAsync` and the other async calls take the option `signal`");
  return splitOptions(verb, subject, given);
}

/** A request to run a program, whose ID is put in later. */
export function runRequest(options: RunOptions | null | undefined): Tape {
  checkNesting();
  return new Tape().list(3).write("run", "").write(0, "").write(onlyVariables(options), "options.variables");
}

/** Checks the argument `options` for callers without a type checker. */
export function requireOptions<Options extends object>(options: Options | null | undefined): Partial<Options> {
  if (options != null && !isPlainObject(options)) throw new TypeError("options must be a plain object");
  return options ?? {};
}

/** Throws for the options that are left over once a call has taken its own. */
export function refuseOthers(others: object, known: string): void {
  const [name] = Object.keys(others);
  if (name !== undefined) throw new TypeError(`unknown option \`${name}\`; this call takes ${known}`);
}

/** The variables of a call that has no other option. */
export function onlyVariables(options: RunOptions | null | undefined): object {
  const { variables, ...others } = requireOptions(options);
  refuseOthers(others, "`{ variables }`");
  return variables ?? {};
}

/** The request, which holds the data, and the callbacks, which stay on this side. */
export function splitOptions(
  verb: Verb,
  subject: string,
  { functions, importResolver, ...others }: Omit<ParseOptions, "importResolver"> & Pick<Callbacks, "importResolver">,
): [request: Tape, callbacks: Callbacks] {
  checkNesting();
  if (importResolver != null && typeof importResolver !== "function") {
    throw new TypeError("the option `importResolver` must be a function");
  }
  const callable = functionsByName(functions ?? {});
  const data = new Map<string, unknown>();
  // A program reads the environment at each run, which only the core can do for it.
  if (others.envPrefix != null && !(verb.startsWith("compile") && engine.sharesEnvironment)) {
    data.set("environment", globalThis.process?.env ?? {});
  }
  for (const [name, value] of Object.entries(others)) {
    data.set(name, typeof value === "function" ? NO_OPTION_VALUE : (value ?? null));
  }

  const subjectName = verb.endsWith("File") ? "path" : "source";
  const request = new Tape().list(3).write(verb, "").write(requireString(subject, subjectName), subjectName);
  request.list(3).write(data, "options");
  request.write([...callable.keys()], "options.functions").write(importResolver != null, "");
  return [request, new Callbacks(callable, importResolver)];
}

function functionsByName(functions: unknown): Map<string, HostFunction> {
  if (!isPlainObject(functions)) throw new TypeError("the option `functions` must be a plain object of functions");
  const entries = Object.entries(functions);
  for (const [name, value] of entries) {
    if (typeof value !== "function") throw new TypeError(`\`${name}\` in the option \`functions\` is not a function`);
  }
  return new Map(entries as [string, HostFunction][]);
}
