// Numbers each function's locals so that like code has like bytes. An optimiser numbers them by how often they are used,
// which differs from one function to the next, and so hides from gzip that the code around them repeats.
//
// A *group* is some uses of one local that get a number together: all of them, or one live range.

import { I32, OP, readFunctions, withFunctions } from "./code.js";
import { liveRanges } from "./live-ranges.js";

const ROUNDS = 3;
/** A group gets one of the first so many numbers by choice, and a later one only if those are taken. */
const CHOICES = 32;
/** The number that the pointer to a function's stack frame starts with. Few functions have more parameters. */
const FRAME_POINTER = 6;
/** The *contexts* of a use: how many instructions before it and after it each has. */
const CONTEXTS = [
  [1, 1],
  [0, 2],
  [2, 0],
  [2, 2],
  [1, 3],
  [3, 1],
];
const HASH_BITS = 20;
/** What a number is worth in a context where other groups have it so often. */
const WORTH = Float32Array.from({ length: 1 << 16 }, (_, times) => Math.log(1 + 4 * times));

const mix = (hash, number) => Math.imul(hash ^ number, 0x9e3779b1) ^ (hash >>> 15);

/** How often each number stands in each context, in the whole module. */
class Habits {
  #counts = new Uint16Array(CHOICES << HASH_BITS);

  /** Gives a group its number, and counts it. */
  assign({ instructions }, group, local) {
    group.local = local;
    for (const at of group.uses) instructions[at].local = local;
    this.#count(group, 1);
  }

  /** Takes a group out of the counts, and gives what each number would be worth to it. */
  withdraw({ instructions }, group) {
    this.#count(group, -1);
    group.rows = [];
    for (const at of group.uses) {
      for (const [kind, [before, after]] of CONTEXTS.entries()) {
        let hash = kind + 1;
        for (let near = Math.max(0, at - before); near <= at + after && near < instructions.length; near++) {
          const { opcode, local, bytes } = instructions[near];
          hash = bytes?.reduce(mix, hash) ?? mix(mix(hash, opcode), local === group.local ? -1 : local);
        }
        group.rows.push((mix(hash, 0) >>> (32 - HASH_BITS)) * CHOICES);
      }
    }
    const worth = new Float64Array(CHOICES);
    for (const row of group.rows) for (let at = 0; at < CHOICES; at++) worth[at] += WORTH[this.#counts[row + at]];
    return (number) => worth[number] ?? 0;
  }

  #count({ local, rows = [] }, change) {
    if (local < CHOICES) for (const row of rows) this.#counts[row + local] += change;
  }
}

const bestOf = (numbers, worth) => numbers.reduce((best, number) => (worth(number) > worth(best) ? number : best));

/** A group for each local but the parameters, after the frame pointer has got its usual number. */
function wholeLocals({ parameters, types, instructions }) {
  const opensFrame = ({ opcode }, at) => opcode === OP.localTee && instructions[at - 3]?.opcode === OP.globalGet;
  const frame = instructions.find(opensFrame)?.local;
  const swaps = new Map(
    frame >= parameters && FRAME_POINTER >= parameters
      ? [
          [frame, FRAME_POINTER],
          [FRAME_POINTER, frame],
        ]
      : [],
  );
  const groups = types.map((type, local) => ({ type, local: swaps.get(local) ?? local, uses: [] }));
  for (const [at, instruction] of instructions.entries()) {
    if (instruction.bytes) continue;
    groups[instruction.local].uses.push(at);
    instruction.local = groups[instruction.local].local;
  }
  return groups.slice(parameters);
}

/** Gives each local a number of its own. */
function permute(body, groups, habits) {
  const choices = groups.map((group) => ({ group, worth: habits.withdraw(body, group) }));
  const free = new Set([...Array(Math.max(CHOICES, body.parameters + groups.length)).keys()].slice(body.parameters));
  for (const choice of choices.toSorted((a, b) => b.group.uses.length - a.group.uses.length)) {
    choice.local = bestOf([...free], choice.worth);
    free.delete(choice.local);
  }
  for (const a of choices) {
    for (const b of choices) {
      if (a.worth(b.local) + b.worth(a.local) > a.worth(a.local) + b.worth(b.local))
        [a.local, b.local] = [b.local, a.local];
    }
  }
  body.types = body.types.slice(0, body.parameters);
  for (const { group, local } of choices) {
    body.types[local] = group.type;
    habits.assign(body, group, local);
  }
}

/** Moves each live range to the best local of its type that is free for all of it. */
function moveRanges(body, ranges, habits) {
  for (const range of ranges.filter(({ isInitial }) => !isInitial)) {
    const [type, taken] = [body.types[range.local], new Set([...range.overlaps].map(({ local }) => local))];
    const free = [...Array(CHOICES).keys()].filter(
      (local) => !taken.has(local) && (body.types[local] ?? type) === type,
    );
    const local = bestOf([range.local, ...free], habits.withdraw(body, range));
    body.types[local] = type;
    habits.assign(body, range, local);
  }
}

function improve(functions, groupsOf, step) {
  const [habits, groups] = [new Habits(), functions.map(groupsOf)];
  for (const [index, body] of functions.entries()) {
    for (const group of groups[index]) {
      habits.withdraw(body, group);
      habits.assign(body, group, group.local);
    }
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, body] of functions.entries()) step(body, groups[index], habits);
  }
}

/** The module with its locals renumbered. A number that none gets becomes an unused local. */
export function numberLocals(module) {
  const functions = readFunctions(module);
  improve(functions, wholeLocals, permute);
  improve(functions, liveRanges, moveRanges);
  return withFunctions(
    module,
    functions.map((body) => ({ ...body, types: Array.from(body.types, (type) => type ?? I32) })),
  );
}
