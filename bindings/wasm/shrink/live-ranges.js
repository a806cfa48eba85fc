// Splits a function's locals into *live ranges*: the writes and reads of one local that can reach each other.

import { Reader } from "./binary.js";
import { OP } from "./code.js";

/** For each instruction, those that can run next. */
function successorsOf(instructions) {
  // A branch goes to a loop's start, and to the end of anything else.
  const [open, labels, turns] = [[{}], [], []];
  for (const [at, { opcode, bytes }] of instructions.entries()) {
    const label = (depth) => open.at(-1 - depth);
    const reader = bytes && new Reader(Buffer.from(bytes.slice(1)));
    labels[at] = [];
    if (opcode === OP.block || opcode === OP.if) open.push({ start: at });
    else if (opcode === OP.loop) open.push({ target: at });
    else if (opcode === OP.br || opcode === OP.brIf) labels[at] = [label(reader.number())];
    else if (opcode === OP.brTable) labels[at] = [...reader.list(() => reader.number()), reader.number()].map(label);
    else if (opcode === OP.else) [labels[at], turns[label(0).start]] = [[label(0)], at + 1];
    else if (opcode === OP.end) {
      const closed = open.pop();
      closed.target ??= at;
      if (instructions[closed.start]?.opcode === OP.if) turns[closed.start] ??= at;
    }
  }
  const leaves = [OP.unreachable, OP.return, OP.br, OP.brTable, OP.else];
  return instructions.map(({ opcode }, at) => [
    ...(leaves.includes(opcode) || at + 1 === instructions.length ? [] : [at + 1]),
    ...labels[at].map(({ target }) => target),
    ...(turns[at] === undefined ? [] : [turns[at]]),
  ]);
}

/**
 * Each range's `local`, the positions of its `uses`, the ranges that it `overlaps`, and whether it `isInitial`: it may
 * read the value that the local has on entry.
 */
export function liveRanges({ instructions }) {
  const predecessors = instructions.map(() => []);
  for (const [at, next] of successorsOf(instructions).entries()) for (const to of next) predecessors[to].push(at);
  const writes = (at) => instructions[at].local !== undefined && instructions[at].opcode !== OP.localGet;
  // Uses are joined into ranges by union and find, on their positions.
  const parents = [...instructions.keys()];
  const find = (at) => {
    while (parents[at] !== at) at = parents[at] = parents[parents[at]];
    return at;
  };
  const [usesOf, initial, overlapping] = [new Map(), [], []];
  for (const [at, { local }] of instructions.entries()) {
    if (local !== undefined)
      usesOf
        .set(local, usesOf.get(local) ?? [])
        .get(local)
        .push(at);
  }
  for (const [local, uses] of usesOf) {
    // For each instruction before which the local is live, a read that it leads to.
    const leadsTo = new Map(uses.filter((at) => !writes(at)).map((at) => [at, at]));
    for (const [at, read] of leadsTo) {
      if (at === 0) initial.push(read);
      for (const before of predecessors[at]) {
        const isOwnWrite = writes(before) && instructions[before].local === local;
        if (writes(before) && !isOwnWrite) overlapping.push([read, before]);
        if (isOwnWrite || leadsTo.has(before)) parents[find(leadsTo.get(before) ?? before)] = find(read);
        else leadsTo.set(before, read);
      }
    }
  }
  const ranges = new Map();
  const rangeOf = (at) => {
    if (!ranges.has(find(at))) ranges.set(find(at), { local: instructions[at].local, uses: [], overlaps: new Set() });
    return ranges.get(find(at));
  };
  for (const at of [...usesOf.values()].flat()) rangeOf(at).uses.push(at);
  for (const at of initial) rangeOf(at).isInitial = true;
  for (const [one, other] of overlapping.map((pair) => pair.map(rangeOf))) {
    one.overlaps.add(other);
    other.overlaps.add(one);
  }
  return [...ranges.values()];
}
