// Orders a module's functions so that like ones are neighbours, since gzip only sees repeats within 32 KB.

import assert from "node:assert/strict";
import { encodeNumber, importedFunctions, Reader, readSections, SECTION, withLength, withSections } from "./binary.js";
import { OP, readFunctions, withFunctions } from "./code.js";

/** Functions are compared by their runs of this many bytes. */
const RUN_BYTES = 6;
/** Each function is chosen for its likeness to this much of the code before it. */
const WINDOW_BYTES = 28_000;
/** The functions with the lowest numbers are called with one byte less. */
const SHORT_NUMBERS = 128;
const FUNCTION_KIND = 0;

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
  const likeness = (index) => shared[index] / (runs[index].length + 60);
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

const encodeList = (elements) => [...encodeNumber(elements.length), ...elements.flat()];

/** The sections besides the code that refer to functions, with `moved` of each index. */
function movedReferences(module, moved) {
  const sections = readSections(module);
  assert(!sections.has(SECTION.start), "wasm-bindgen calls the start function by its export");
  const [exports, tables] = [SECTION.export, SECTION.element].map((id) => new Reader(sections.get(id)));
  const movedExport = () => {
    const [name, kind, index] = [exports.bytes(), exports.byte(), exports.number()];
    return [...withLength(name), kind, ...(kind === FUNCTION_KIND ? moved(index) : encodeNumber(index))];
  };
  const movedTable = () => {
    const header = tables.taken(() => {
      const form = tables.byte();
      assert(form === 0 || form === 2, "each table's elements must be indices");
      if (form === 2) tables.number();
      assert.deepEqual([tables.byte(), tables.number(), tables.byte()].toSpliced(1, 1), [OP.i32Const, OP.end]);
      if (form === 2) tables.byte();
    });
    return [...header, ...encodeList(tables.list(() => moved(tables.number())))];
  };
  return [
    [SECTION.export, encodeList(exports.list(movedExport))],
    [SECTION.element, encodeList(tables.list(movedTable))],
  ];
}

/** The module with its functions in that order. They must come sorted by how often they are called. */
export function orderFunctions(module) {
  const [imported, bodies, functions] = [importedFunctions(module), functionBodies(module), readFunctions(module)];
  const common = SHORT_NUMBERS - imported;
  const others = orderByLikeness(bodies.slice(common)).map((index) => common + index);
  const order = [...orderByLikeness(bodies.slice(0, common)), ...others];
  const places = new Map(order.map((index, place) => [imported + index, imported + place]));
  const moved = (index) => encodeNumber(places.get(index) ?? index);
  for (const instruction of functions.flatMap(({ instructions }) => instructions)) {
    const { opcode, bytes } = instruction;
    if (opcode !== OP.call && opcode !== OP.refFunc) continue;
    instruction.bytes = [opcode, ...moved(new Reader(Buffer.from(bytes.slice(1))).number())];
  }
  return withFunctions(
    withSections(module, movedReferences(module, moved)),
    order.map((index) => functions[index]),
  );
}
