// Documents that strain a stack or a limit, each with its output or its error code.

const LONG = 100_000;

const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join("\n");
const wrapped = (open, inner, close, depth) => open.repeat(depth) + inner + close.repeat(depth);
const deepBlocks = wrapped("b x {", "", "}", 190);
const deepOutput = wrapped('{"b":{"x":', "{}", "}}", 190);

export const EXTREMES = {
  "a long sum": [`a = 0${" + 1".repeat(LONG)}`, { json: `{"a":${LONG}}` }],
  "a long else-if": [`${"if false { a = 0 } else ".repeat(LONG)}{ a = 1 }`, { json: '{"a":1}' }],
  "a long chain of lets": [
    `a = v0\n${lines(LONG, (n) => `let v${n} = v${n + 1} + 1`)}\nlet v${LONG} = 0`,
    { json: `{"a":${LONG}}` },
  ],
  "a long chain of refs": [
    `${lines(LONG, (n) => `b n${n} { v = ref(n${n + 1}).v }`)}\nb n${LONG} { v = 7 }`,
    { json: `{"b":{${Array.from({ length: LONG + 1 }, (_, n) => `"n${n}":{"v":7}`)}}}` },
  ],
  "blocks just within the limit": [deepBlocks, { json: deepOutput }],
  "calls just within the limit": [`a = ${wrapped("abs(", "1", ")", 190)}`, { json: '{"a":1}' }],
  "deep lists": [`a = ${wrapped("[", "", "]", LONG)}`, { code: "E110" }],
  "deep maps": [`a = ${wrapped("{ k = ", "1", " }", LONG)}`, { code: "E110" }],
  "deep parentheses": [`a = ${wrapped("(", "1", ")", LONG)}`, { code: "E110" }],
  "deep interpolation": [`a = ${wrapped('"${', "1", '}"', LONG)}`, { code: "E110" }],
  "deep blocks": [wrapped("b {", "", "}", LONG), { code: "E110" }],
  "a value made deep": [`a = reduce(range(0, ${LONG}), (inner, _n) => [inner], [])`, { code: "E110" }],
  "deep JSON": [`a = json_decode("${wrapped("[", "", "]", LONG)}")`, { code: /E050|E110/ }],
  "a deep pattern": [`a = "x" =~ "${wrapped("(", "x", ")", LONG)}"`, { code: /E050|E110/ }],
  "a function applied to itself": ["let w = f => f(f)\na = w(w)", { code: "E110" }],
  "macros that call each other": ["macro a() { b() }\nmacro b() { a() }\na()", { code: /E02[12]/ }],
  "a string that doubles": ['a = reduce(range(0, 60), (text, _n) => text + text, "x")', { code: "E110" }],
  "a list that doubles": ["a = reduce(range(0, 60), (list, _n) => [list, list], [])", { code: "E110" }],
  "a huge range": ["a = len(range(0, 4294967297))", { code: "E110" }],
  "an index past 32 bits": ["a = [1, 2][4294967297]", { code: "E054" }],
  "a cut past 32 bits": ['a = substr("abc", 1, 4294967297)', { json: '{"a":"bc"}' }],
};
