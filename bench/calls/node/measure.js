import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

const WARM_UP_MS = 500;
const MEASURED_MS = 2000;

/** The microseconds that it takes to parse a file's text and read its values. */
export function measure(parse, path) {
  const source = readFileSync(path, "utf8");
  assert.deepEqual(parse(source).errors, []);
  const microsecondsOver = (milliseconds) => {
    const start = performance.now();
    let calls = 0;
    for (; performance.now() - start < milliseconds; calls++) assert(parse(source).values);
    return ((performance.now() - start) * 1000) / calls;
  };
  microsecondsOver(WARM_UP_MS);
  return microsecondsOver(MEASURED_MS).toFixed(1);
}
