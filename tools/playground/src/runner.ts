// Runs jobs off the page's thread.

import workerSource from "worker:./worker.ts";
import type { Jobs, Reply } from "./protocol.js";

const workerUrl = URL.createObjectURL(new Blob([workerSource], { type: "text/javascript" }));

/** One kind of job on a worker of its own. Only the latest job is answered. */
export class Runner<Job extends keyof Jobs> {
  readonly #job: Job;
  #idle: Worker | undefined;
  #busy: Worker | undefined;

  constructor(job: Job) {
    this.#job = job;
  }

  /** Starts a job in place of any that is running. */
  run(argument: Parameters<Jobs[Job]>[0], done: (reply: Reply<ReturnType<Jobs[Job]>>) => void): void {
    this.cancel();
    const worker = this.#idle ?? new Worker(workerUrl);
    [this.#idle, this.#busy] = [undefined, worker];
    worker.onmessage = ({ data }) => {
      if (this.#busy !== worker) return;
      [this.#idle, this.#busy] = [worker, undefined];
      done(data);
    };
    worker.onerror = ({ message }) => {
      if (this.#busy !== worker) return;
      this.cancel();
      done({ failure: message || "the worker could not start" });
    };
    worker.postMessage([this.#job, argument]);
  }

  /** Ends the running job. An evaluation cannot be interrupted, so its worker goes too. */
  cancel(): void {
    this.#busy?.terminate();
    this.#busy = undefined;
  }
}
