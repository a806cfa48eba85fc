// What the compiler is told, for a smaller module.
//
// Not among them is the ABI `experimental-mv`, which returns pairs as two values and would save about 25 KB: with it,
// LLVM 22 reads the second value of a checked multiplication before it is written.

import { execFileSync } from "node:child_process";

const LLVM_OPTIONS = [
  // These passes keep values in locals of their own, which a browser's compiler does anyway.
  "opt-disable=licm,loop-rotate",
  "disable-machine-licm",
  "disable-machine-cse",
  "disable-lsr",
  // Copies stay as `memory.copy`, for `shareCopies`.
  "max-store-memcpy=1",
  "max-store-memmove=1",
  // A function is inlined only where that is shorter.
  "force-remove-attribute=alwaysinline",
];

/** The flags for that compiler, which would refuse an option that its LLVM lacks. */
export function compilerFlags(rustc) {
  const help = execFileSync(rustc, ["-Cllvm-args=--help-list-hidden"], { encoding: "utf8" });
  const isKnown = (option) => new RegExp(`--${option.split("=")[0]}[= ]`).test(help);
  return LLVM_OPTIONS.filter(isKnown).map((option) => `-Cllvm-args=--${option}`);
}
