// A configuration that follows its files, and keeps the last good version.

import { type Document, valuesOf } from "../../js/src/document.js";
import { requireOptions } from "../../js/src/request.js";
import type { Values } from "../../js/src/types.js";
import { type AsyncParseOptions, parseFileAsync } from "./async-calls.js";

/** How long files must stay as they are to count as written. An editor may empty a file before it fills it. */
const SETTLING_MS = 50;
/** A timer takes anything longer for 1 ms. */
const MAX_INTERVAL_MS = 2 ** 31 - 1;

/** The settings of `watch`. Its `signal` also closes the watcher. */
export interface WatchOptions<T = Values, Variables extends object = object> extends AsyncParseOptions<Variables> {
  /** The milliseconds between two looks at the files; 1000 by default. */
  intervalMs?: number | undefined;
  /** Told of each good version after the first. */
  onChange?: ((document: Document<T>) => void) | undefined;
  /** Told once of each version that cannot be loaded. By default that goes to `process.emitWarning`. */
  onError?: ((error: Error) => void) | undefined;
}

/** Loads a file as `loadFileAsync` does, and again whenever anything that it read or sought has changed. */
export async function watch<T = Values, Variables extends object = object>(
  path: string | URL,
  options?: WatchOptions<T, NoInfer<Variables>>,
): Promise<Watcher<T>> {
  const { intervalMs = 1000, onChange = () => {}, onError = warnOfFailure, ...others } = requireOptions(options);
  if (!(typeof intervalMs === "number" && intervalMs > 0 && intervalMs <= MAX_INTERVAL_MS)) {
    throw new TypeError(`the option \`intervalMs\` must be a number above 0, and at most ${MAX_INTERVAL_MS}`);
  }
  if (typeof onChange !== "function" || typeof onError !== "function") {
    throw new TypeError("the options `onChange` and `onError` must be functions");
  }
  const first = await parseFileAsync<T>(path, others);
  valuesOf(first);
  const parse = (signal: AbortSignal) => parseFileAsync<T>(path, { ...others, signal });
  return new Watcher(first, { parse, intervalMs, onChange, onError, signal: others.signal });
}

function warnOfFailure(error: Error): void {
  process.emitWarning("the configuration was not reloaded", { type: "WclWarning", detail: error.message });
}

interface Settings<T> extends Pick<AsyncParseOptions, "signal"> {
  parse(signal: AbortSignal): Promise<Document<T>>;
  intervalMs: number;
  onChange(document: Document<T>): void;
  onError(error: Error): void;
}

/** The last version of a file that had no errors. It does not keep the process alive. */
export class Watcher<T = Values> {
  readonly #settings: Settings<T>;
  readonly #closing = new AbortController();
  #current: Document<T>;
  /** The latest attempt, good or bad; or why the entry could not be read. */
  #latest: Document<T> | Error;
  #lastRefresh: Promise<unknown> = Promise.resolve();
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(first: Document<T>, settings: Settings<T>) {
    this.#settings = settings;
    this.#current = first;
    this.#latest = first;
    this.#schedule();
    settings.signal?.addEventListener("abort", () => this.close(), { signal: this.#closing.signal });
    if (settings.signal?.aborted) this.close();
  }

  /** The last good document. It stays as it is, whatever is loaded later. */
  get document(): Document<T> {
    return this.#current;
  }

  /** Its values. */
  get values(): T {
    return this.#current.values;
  }

  /** Looks at the files now, and tells whether that gave a new good version. */
  refresh(): Promise<boolean> {
    const refreshed = this.#lastRefresh.then(() => this.#reload());
    this.#lastRefresh = refreshed.catch(() => {});
    return refreshed;
  }

  /** Stops watching. The last good version stays. */
  close(): void {
    clearTimeout(this.#timer);
    this.#closing.abort();
  }

  #schedule(): void {
    if (this.#closing.signal.aborted) return;
    // An exception in a listener is unhandled, as it would be for an event.
    this.#timer = setTimeout(() => this.refresh().finally(() => this.#schedule()), this.#settings.intervalMs);
    this.#timer.unref?.();
  }

  async #reload(): Promise<boolean> {
    const { signal } = this.#closing;
    const before = this.#latest;
    if (signal.aborted || !(before instanceof Error || before.hasChanged())) return false;
    const attempt = await this.#settings.parse(signal).catch((error: Error) => error);
    await new Promise((resolve) => setTimeout(resolve, SETTLING_MS));
    if (signal.aborted || (!(attempt instanceof Error) && attempt.hasChanged())) return false;
    this.#latest = attempt;
    try {
      if (attempt instanceof Error) throw attempt;
      valuesOf(attempt);
    } catch (error) {
      const isRepeat = attempt instanceof Error && before instanceof Error && attempt.message === before.message;
      if (!isRepeat) this.#settings.onError(error as Error);
      return false;
    }
    this.#current = attempt;
    this.#settings.onChange(attempt);
    return true;
  }
}
