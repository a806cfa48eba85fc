// Writes each failed check as `if unreachable end`. A compiler has them all branch out to one trap, which is fewer
// bytes, but each branch has a depth of its own, and so packs worse.

import { encodeNumber, Reader } from "./binary.js";
import { OP, readFunctions, withFunctions } from "./code.js";

const NO_RESULT = 0x40;
const TRAPS = new Map([
  [OP.br, { opcode: OP.unreachable, bytes: [OP.unreachable] }],
  [OP.brIf, { opcode: OP.if, bytes: [OP.if, NO_RESULT, OP.unreachable, OP.end] }],
]);
const opens = (opcode) => opcode >= OP.block && opcode <= OP.if;
const leaves = (opcode) => [OP.unreachable, OP.br, OP.brTable, OP.return].includes(opcode);

function depthsOf({ opcode, bytes }) {
  if (opcode < OP.br || opcode > OP.brTable) return [];
  const reader = new Reader(Buffer.from(bytes.slice(1)));
  return [...(opcode === OP.brTable ? reader.list(() => reader.number()) : []), reader.number()];
}

/** For each instruction, the `label` that it opens or closes, and the `targets` that it branches to. */
function labelled(instructions) {
  const open = [{}];
  return instructions.map((instruction, at) => {
    const { opcode, bytes } = instruction;
    const targets = depthsOf(instruction).map((depth) => open.at(-1 - depth));
    if (opens(opcode)) open.push({ isPlainBlock: opcode === OP.block && bytes[1] === NO_RESULT });
    const label = opens(opcode) ? open.at(-1) : opcode === OP.end ? open.pop() : undefined;
    if (opcode === OP.end) label.isTrap = label.isPlainBlock && instructions[at + 1]?.opcode === OP.unreachable;
    if (opcode === OP.brTable) for (const target of targets) target.isInTable = true;
    return { instruction, label, targets };
  });
}

function withInlineTraps(body) {
  const [open, instructions] = [[], []];
  const depthOf = (label) => encodeNumber(open.length - 1 - open.lastIndexOf(label));
  for (const { instruction, label, targets } of labelled(body.instructions)) {
    const { opcode } = instruction;
    if (label?.isTrap && !label.isInTable) continue;
    if (opcode === OP.unreachable && leaves(instructions.at(-1)?.opcode)) continue;
    if (opens(opcode)) open.push(label);
    if (opcode === OP.end) open.pop();
    const count = opcode === OP.brTable ? encodeNumber(targets.length - 1) : [];
    if (targets.length === 0) instructions.push(instruction);
    else if (targets[0].isTrap && TRAPS.has(opcode)) instructions.push(TRAPS.get(opcode));
    else instructions.push({ opcode, bytes: [opcode, ...count, ...targets.flatMap(depthOf)] });
  }
  return { ...body, instructions };
}

/** The module with its traps where they are checked for. */
export const inlineTraps = (module) => withFunctions(module, readFunctions(module).map(withInlineTraps));
