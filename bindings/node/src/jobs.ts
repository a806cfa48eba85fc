// Requests off the event loop. `job.rs` is the other end.

import { type Callbacks, nesting } from "../../js/src/callbacks.js";
import { type Evaluation, readReply } from "../../js/src/engine.js";
import type { Tape } from "../../js/src/tape.js";
import { addon, type Job } from "./addon.js";

/** Many, as a thread may only be waiting for a callback, but far fewer than a system allows. */
const MAX_THREADS = 256;

let threads = 0;
/** What starts each job that waits for a thread, the oldest first, and what must not be freed until then. */
const waiting = new Map<() => void, Evaluation | undefined>();

function startWaitingJobs(): void {
  for (const start of waiting.keys()) {
    if (threads >= MAX_THREADS) return;
    waiting.delete(start);
    start();
  }
}

/** Carries out a request to `target`, and has `read` take its reply. An abort rejects at once; the thread ends soon. */
export function sendLater<T>(
  request: Tape,
  callbacks: Callbacks,
  signal: AbortSignal | undefined,
  read: (reply: unknown) => T,
  target?: Evaluation,
): Promise<T> {
  return new Promise((resolve, reject) => {
    if (signal != null && typeof signal.throwIfAborted !== "function") {
      throw new TypeError("the option `signal` must be an AbortSignal");
    }
    signal?.throwIfAborted();
    const ask = callbacks.askLater();
    let job: Job | undefined;

    function start(): void {
      try {
        job = new addon.Job(request, receive);
        threads++;
      } catch (error) {
        signal?.removeEventListener("abort", abort);
        reject(error);
      }
    }

    function receive(): void {
      try {
        const [isLast, [succeeded, cells, texts]] = (job as Job).receive();
        if (!isLast) {
          if (!signal?.aborted) ask(cells, texts).then((answer) => job?.answer(answer));
          return;
        }
        const reply = readReply(succeeded, cells, texts);
        if (reply instanceof Error) throw reply;
        resolve(read(reply));
      } catch (error) {
        reject(error);
      }
      signal?.removeEventListener("abort", abort);
      threads--;
      startWaitingJobs();
    }

    function abort(): void {
      waiting.delete(start);
      job?.cancel();
      reject(signal?.reason);
    }

    signal?.addEventListener("abort", abort, { once: true });
    // One that a callback starts does not queue, since every thread might be waiting for such a callback.
    if (nesting > 0 || threads < MAX_THREADS) start();
    else waiting.set(start, target);
  });
}
