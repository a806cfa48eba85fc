// A module's functions as lists of instructions, and back.

import assert from "node:assert/strict";
import { encodeNumber, Reader, readSections, SECTION, withLength, withSections } from "./binary.js";

export const I32 = 0x7f;
export const OP = {
  unreachable: 0x00,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  localGet: 0x20,
  localSet: 0x21,
  localTee: 0x22,
  globalGet: 0x23,
  globalSet: 0x24,
  i32Const: 0x41,
  i64Const: 0x42,
  f32Const: 0x43,
  f64Const: 0x44,
  refFunc: 0xd2,
  prefix: 0xfc,
};

export const isBetween = (opcode, first, last) => opcode >= first && opcode <= last;
const usesLocal = (opcode) => isBetween(opcode, OP.localGet, OP.localTee);
export const usesMemory = (opcode) => isBetween(opcode, 0x28, 0x3e);

/** The opcodes that no number, one or two follow, apart from those above and arithmetic. */
const BY_NUMBERS = [
  [0x00, 0x01, 0x05, 0x0b, 0x0f, 0x1a, 0x1b, 0xd1],
  [0x02, 0x03, 0x04, 0x0c, 0x0d, 0x10, 0x20, 0x21, 0x22, 0x23, 0x24, 0x25, 0x26, 0x3f, 0x40, 0x41, 0x42, 0xd0, 0xd2],
  [0x11, 0x1c],
];
/** How many follow each opcode after the prefix. */
const PREFIXED_NUMBERS = [0, 0, 0, 0, 0, 0, 0, 0, 2, 1, 2, 1, 2, 1, 2, 1, 1, 1];

/** Moves past what follows an opcode, or for one that uses memory, what follows its alignment. */
export function skipOperands(reader, opcode) {
  if (opcode === OP.f32Const || opcode === OP.f64Const) {
    for (let left = opcode === OP.f32Const ? 4 : 8; left > 0; left--) reader.byte();
    return;
  }
  let numbers = isBetween(opcode, 0x45, 0xc4) ? 0 : BY_NUMBERS.findIndex((opcodes) => opcodes.includes(opcode));
  if (usesMemory(opcode)) numbers = 1;
  else if (opcode === OP.brTable) numbers = reader.number() + 1;
  else if (opcode === OP.prefix) numbers = PREFIXED_NUMBERS[reader.number()];
  assert(numbers >= 0, `the opcode ${opcode} is not known here`);
  while (numbers-- > 0) reader.number();
}

/** Its `opcode`, and either the index of a `local` or all its `bytes`. */
function readInstruction(reader) {
  const opcode = reader.byte();
  if (usesLocal(opcode)) return { opcode, local: reader.number() };
  // An alignment is only a hint. The least is always true, and one value packs better than four.
  if (usesMemory(opcode)) reader.number();
  const operands = reader.taken(() => skipOperands(reader, opcode));
  return { opcode, bytes: usesMemory(opcode) ? [opcode, 0, ...operands] : [opcode, ...operands] };
}

/** The types of the `parameters` and `results` of each of the module's signatures. */
export function readSignatures(module) {
  const reader = new Reader(readSections(module).get(SECTION.type));
  return reader.list(() => ({ form: reader.byte(), parameters: reader.bytes(), results: reader.bytes() }));
}

/** For each function: its `signature`, its `instructions`, and the `types` of its locals, `parameters` of them first. */
export function readFunctions(module) {
  const [sections, signatures] = [readSections(module), readSignatures(module)];
  const [declared, code] = [SECTION.function, SECTION.code].map((id) => new Reader(sections.get(id)));
  const bodies = code.list(() => new Reader(code.bytes()));
  return declared.list((_, index) => {
    const [signature, body, instructions] = [declared.number(), bodies[index], []];
    const { parameters } = signatures[signature];
    const locals = body.list(() => Array(body.number()).fill(body.byte())).flat();
    while (!body.isDone) instructions.push(readInstruction(body));
    return { signature, parameters: parameters.length, types: [...parameters, ...locals], instructions };
  });
}

function encodeBody({ parameters, types, instructions }) {
  const runs = [];
  for (const type of types.slice(parameters)) {
    if (runs.at(-1)?.type === type) runs.at(-1).count++;
    else runs.push({ type, count: 1 });
  }
  return withLength([
    ...encodeNumber(runs.length),
    ...runs.flatMap(({ type, count }) => [...encodeNumber(count), type]),
    ...instructions.flatMap(({ opcode, local, bytes }) => bytes ?? [opcode, ...encodeNumber(local)]),
  ]);
}

/** The module with these functions in place of its own. */
export function withFunctions(module, functions) {
  const section = (encode) => [...encodeNumber(functions.length), ...functions.flatMap(encode)];
  return withSections(module, [
    [SECTION.function, section(({ signature }) => encodeNumber(signature))],
    [SECTION.code, section(encodeBody)],
  ]);
}
