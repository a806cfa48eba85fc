// The Node side of bench/rules.py: node main.js FOLDER PEERS, where cel-js is installed in the folder PEERS.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { compile, parse } from "wcl-node";

const ROUNDS = 11;
const USERS_IN_A_ROUND = 900;

const [folder, installed] = process.argv.slice(2);
const cel = await import(createRequire(join(installed, "/")).resolve("@marcbachmann/cel-js"));
const read = (name) => readFileSync(join(folder, name), "utf8");

// CEL's ints are BigInts. Each gets its users ready made.
const users = JSON.parse(read("users.json")).map((user) => ({
  user,
  context: { user: { ...user, id: BigInt(user.id), age: BigInt(user.age) } },
}));
const peers = Object.entries(JSON.parse(read("cel.json"))).map(([name, rule]) => [name, cel.parse(rule)]);
const inputs = read("inputs.wcl");
const rules = parse(read("calls.wcl"));
const program = compile(inputs);

function allInCel({ context }) {
  const flags = {};
  for (const [name, peer] of peers) flags[name] = peer(context);
  return flags;
}

function microseconds(way, round) {
  const chosen = users.slice(round * USERS_IN_A_ROUND, (round + 1) * USERS_IN_A_ROUND);
  const start = performance.now();
  for (const given of chosen) way(given);
  return ((performance.now() - start) * 1000) / chosen.length;
}

function compare(work, against, ...ways) {
  // This also warms both up.
  for (const given of users) assert.deepEqual(ways[0](given), ways[1](given));
  const rounds = Array.from({ length: ROUNDS }, (_, round) => ways.map((way) => microseconds(way, round)));
  const medians = ways.map((_, side) => rounds.map((times) => times[side]).sort((a, b) => a - b)[ROUNDS >> 1]);
  console.log(["Node", work, against, ...medians].join("\t"));
}

const [name, peer] = peers[1];
compare("all flags by `call`", "cel-js", ({ user }) => rules.call("decide", user), allInCel);
compare(
  "one flag",
  "cel-js",
  ({ user }) => rules.call(name, user),
  ({ context }) => peer(context),
);
compare(
  "`run`",
  "`parse`",
  ({ user }) => program.run({ variables: { user } }).values,
  ({ user }) => parse(inputs, { variables: { user } }).values,
);
