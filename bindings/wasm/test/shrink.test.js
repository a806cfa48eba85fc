// Each pass of the build, on a small module: it must make its change, and leave what the module computes as it was.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import binaryen from "binaryen";
import { transform } from "esbuild";
import { OP, readFunctions } from "../shrink/code.js";
import { inlineTraps } from "../shrink/inline-traps.js";
import { numberLocals } from "../shrink/number-locals.js";
import { orderFunctions } from "../shrink/order-functions.js";
import { shareCopies } from "../shrink/share-copies.js";
import { splitStreams } from "../shrink/split-streams.js";

const read = (path) => readFileSync(new URL(path, import.meta.url));
const { code } = await transform(read("../src/join-streams.ts"), { loader: "ts" });
const { joinStreams } = await import(`data:text/javascript,${encodeURIComponent(code)}`);

const assemble = (text) => Buffer.from(binaryen.parseText(`(module ${text})`).emitBinary());
const exportsOf = (module) => new WebAssembly.Instance(new WebAssembly.Module(module)).exports;
const opcodesOf = (module) => readFunctions(module)[0].instructions.map(({ opcode }) => opcode);

test("a shared copy moves the same bytes, also where they overlap", () => {
  const moved = (module, target, source) => {
    const { copy, memory } = exportsOf(module);
    const bytes = new Uint8Array(memory.buffer, 0, 200);
    bytes.set([...bytes.keys()]);
    copy(target, source);
    return bytes;
  };
  for (const length of [1, 3, 7, 8, 13, 64, 128, 129]) {
    const module = assemble(`(memory (export "memory") 1)
      (func (export "copy") (param i32 i32) (memory.copy (local.get 0) (local.get 1) (i32.const ${length})))`);
    const shared = shareCopies(module);
    assert.equal(opcodesOf(shared).includes(OP.call), length <= 128);
    assert.deepEqual(moved(shared, 5, 2), moved(module, 5, 2));
    assert.deepEqual(moved(shared, 2, 5), moved(module, 2, 5));
  }
});

test("an inlined trap stops the same calls, and other branches keep their targets", () => {
  const inlined = inlineTraps(
    assemble(`(func (export "check") (param i32) (result i32)
      (block $one
        (block $trap
          (br_if $trap (i32.eqz (local.get 0)))
          (br_if $one (i32.eq (local.get 0) (i32.const 1)))
          (return (i32.const 20)))
        (unreachable))
      (i32.const 10))`),
  );
  assert(opcodesOf(inlined).includes(OP.if));
  const { check } = exportsOf(inlined);
  assert.throws(() => check(0), WebAssembly.RuntimeError);
  assert.deepEqual([check(1), check(2)], [10, 20]);
});

test("like code gets like locals, which keep their values around a loop", () => {
  const summing = (name, locals) => `(func (export "${name}") (param $left i32) (result i32)
    ${locals.map((local) => `(local $${local} i32)`).join("")}
    (loop $again
      (local.set $square (i32.mul (local.get $left) (local.get $left)))
      (local.set $double (i32.add (local.get $square) (local.get $square)))
      (local.set $total (i32.add (local.get $total) (local.get $double)))
      (br_if $again (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))
    (local.get $total))`;
  const module = assemble(summing("a", ["total", "square", "double"]) + summing("b", ["double", "total", "square"]));
  const codeOf = (module) => readFunctions(module).map(({ instructions }) => instructions);
  const renumbered = numberLocals(module);
  assert.notDeepEqual(...codeOf(module));
  assert.deepEqual(...codeOf(renumbered));
  const { a, b } = exportsOf(renumbered);
  assert.deepEqual([a(3), b(3)], [28, 28]);
});

test("calls, exports and tables follow the functions that move", () => {
  const indices = [...Array(140).keys()];
  const factor = (index) => 1_000_000 * (1 + (index % 3));
  const functions = indices.map(
    (index) => `(func $f${index} (export "f${index}") (result i32)
      (i32.add (i32.const ${factor(index)}) ${index ? `(call $f${index - 1})` : "(i32.const 0)"}))`,
  );
  const module = assemble(`(table (export "table") 2 funcref) (elem (i32.const 0) $f1 $f133) ${functions.join("")}`);
  const results = ({ table, ...named }) => [table.get(0)(), table.get(1)(), indices.map((at) => named[`f${at}`]())];
  const ordered = orderFunctions(module);
  assert.notDeepEqual(readFunctions(ordered), readFunctions(module));
  assert.deepEqual(results(exportsOf(ordered)), results(exportsOf(module)));
});

test("streams join to the same bytes, also where an operand looks like code", () => {
  // The bytes of this float would read as a load and a call, whose number takes in the end of the code.
  const withFloat = assemble("(func (result f64) (f64.const -0x1.0808010010028p+9))");
  for (const module of [withFloat, read("../generated/wcl.wasm")]) {
    assert(module.equals(joinStreams(new WebAssembly.Module(splitStreams(module)))));
  }
  assert.throws(() => joinStreams(new WebAssembly.Module(withFloat)), /not WCL's `wcl.wasm`/);
});
