// Finds an order of a module's functions in which like ones are neighbours, since gzip only sees repeats within 32 KB.

import { encodeNumber, Reader, readSections, SECTION, withLength } from "./binary.js";

/** Functions are compared by their runs of this many bytes. */
const RUN_BYTES = 6;
/** Each function is chosen for its likeness to this much of the code before it. */
const WINDOW_BYTES = 16_000;
/** The functions with the lowest numbers are called with one byte less. */
const SHORT_NUMBERS = 128;
/** The part of the name section that is for functions. */
const FUNCTION_NAMES = 1;

/** The bytes of each function that the module defines. */
function functionBodies(module) {
  const reader = new Reader(readSections(module).get(SECTION.code));
  return Array.from({ length: reader.number() }, () => reader.bytes());
}

/** For each body, its distinct runs. A run lists the bodies that have it. */
function runsOfEach(bodies) {
  const known = new Map();
  return bodies.map((body, index) => {
    const runs = [];
    for (let at = 0; at + RUN_BYTES <= body.length; at++) {
      const key = body.readUIntLE(at, RUN_BYTES);
      if (!known.has(key)) known.set(key, { owners: [], inWindow: 0 });
      const run = known.get(key);
      if (run.owners.at(-1) === index) continue;
      run.owners.push(index);
      runs.push(run);
    }
    return runs;
  });
}

/** Takes, again and again, the body of which the largest share is in the window. Rare runs count for more. */
function orderByLikeness(bodies) {
  const runs = runsOfEach(bodies);
  const shared = new Float64Array(bodies.length);
  let windowBytes = 0;
  const moveWindow = (index, change) => {
    windowBytes += change * bodies[index].length;
    for (const run of runs[index]) {
      const wasInWindow = run.inWindow > 0;
      run.inWindow += change;
      if (wasInWindow && run.inWindow > 0) continue;
      const weight = change / Math.sqrt(run.owners.length);
      for (const owner of run.owners) shared[owner] += weight;
    }
  };
  const likeness = (index) => shared[index] / (runs[index].length + 8);
  const order = [];
  let [left, oldest] = [[...bodies.keys()], 0];
  while (left.length > 0) {
    const next = left.reduce((best, index) => (likeness(index) > likeness(best) ? index : best));
    left = left.filter((index) => index !== next);
    order.push(next);
    moveWindow(next, 1);
    while (windowBytes - bodies[order[oldest]].length > WINDOW_BYTES) moveWindow(order[oldest++], -1);
  }
  return order;
}

const encodeText = (text) => withLength(Buffer.from(text));

/**
 * Names each function after its new place, for `wasm-opt --reorder-functions-by-name`.
 * The module must have no names, and its functions must be sorted by how often they are called.
 */
export function nameFunctionsInOrder(module) {
  const imported = WebAssembly.Module.imports(new WebAssembly.Module(module)).filter(({ kind }) => kind === "function");
  const bodies = functionBodies(module);
  const common = SHORT_NUMBERS - imported.length;
  const others = orderByLikeness(bodies.slice(common)).map((index) => common + index);
  const places = [];
  for (const [place, index] of [...orderByLikeness(bodies.slice(0, common)), ...others].entries())
    places[index] = place;
  const names = places.flatMap((place, index) => [
    ...encodeNumber(imported.length + index),
    ...encodeText(String(place).padStart(6, "0")),
  ]);
  const section = [...encodeText("name"), FUNCTION_NAMES, ...withLength([...encodeNumber(places.length), ...names])];
  return Buffer.concat([module, Buffer.from([SECTION.custom, ...withLength(section)])]);
}
