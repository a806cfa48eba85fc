// Options, turned into a request to parse. The core checks all of them but the callbacks.

import { answerWith, type Callbacks, checkNesting } from "./callbacks.js";
import { type Ask, requireString } from "./engine.js";
import { isPlainObject, Tape } from "./tape.js";
import type { HostFunction, ParseOptions } from "./types.js";

/** No option takes this, so the core says what the option does take, or that there is no such option. */
const NO_OPTION_VALUE = -1;

/** With `refusesErrors`, the request fails where the document has errors. */
export function parseRequest(
  verb: "parse" | "parseFile",
  subject: string,
  options: ParseOptions | null | undefined,
  refusesErrors = false,
): [request: Tape, ask: Ask | undefined] {
  const given = requireOptions(options);
  if ("signal" in given) throw new TypeError("only `parseAsync` and `parseFileAsync` take the option `signal`");
  const [request, callbacks] = splitOptions(verb, subject, given, refusesErrors);
  return [request, callbacks.functions.size > 0 || callbacks.importResolver ? answerWith(callbacks) : undefined];
}

/** Checks the argument `options` for callers without a type checker. */
export function requireOptions<Options extends object>(options: Options | null | undefined): Partial<Options> {
  if (options != null && !isPlainObject(options)) throw new TypeError("options must be a plain object");
  return options ?? {};
}

/** The request, which holds the data, and the callbacks, which stay on this side. */
export function splitOptions(
  verb: "parse" | "parseFile",
  subject: string,
  { functions, importResolver, ...others }: Omit<ParseOptions, "importResolver"> & Omit<Callbacks, "functions">,
  refusesErrors = false,
): [request: Tape, callbacks: Callbacks] {
  checkNesting();
  if (importResolver != null && typeof importResolver !== "function") {
    throw new TypeError("the option `importResolver` must be a function");
  }
  const callable = functionsByName(functions ?? {});
  const data = new Map<string, unknown>();
  for (const [name, value] of Object.entries(others)) {
    data.set(name, typeof value === "function" ? NO_OPTION_VALUE : (value ?? null));
  }

  const subjectName = verb === "parse" ? "source" : "path";
  const request = new Tape().list(3).write(verb, "").write(requireString(subject, subjectName), subjectName);
  request.list(4).write(data, "options");
  request.write([...callable.keys()], "options.functions");
  request.write(importResolver != null, "").write(refusesErrors, "");
  return [request, { functions: callable, importResolver }];
}

function functionsByName(functions: unknown): Map<string, HostFunction> {
  if (!isPlainObject(functions)) throw new TypeError("the option `functions` must be a plain object of functions");
  const entries = Object.entries(functions);
  for (const [name, value] of entries) {
    if (typeof value !== "function") throw new TypeError(`\`${name}\` in the option \`functions\` is not a function`);
  }
  return new Map(entries as [string, HostFunction][]);
}
