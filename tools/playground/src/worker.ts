// The worker's entry: the only part of the playground that runs WCL.

import wasm from "wcl-wasm/wcl.wasm";
import { format, init } from "../../../bindings/wasm/src/index.js";
import { evaluate } from "./evaluate.js";
import { type Jobs, messageOf } from "./protocol.js";

const jobs: Jobs = { evaluate, format };

addEventListener("message", async ({ data: [job, argument] }: MessageEvent<[keyof Jobs, never]>) => {
  try {
    await init(wasm);
    postMessage({ result: jobs[job](argument) });
  } catch (error) {
    postMessage({ failure: messageOf(error) });
  }
});
