import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { allCases, isInFirstModule, OPERATION_SAMPLES, OPTION_SAMPLES } from "../../js/test/cases.js";
import { launchChromium } from "../../js/test/chromium.js";
import { sharedTests } from "../../js/test/suite.js";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const read = (relative) => readFileSync(path(relative));

// The package stays out of the bundle: the page loads it as it is shipped.
const bundle = { entryPoints: [path("page.js")], bundle: true, format: "esm", external: ["wcl-wasm"], write: false };
const ROUTES = {
  "/": ["text/html", '<script type="importmap">{ "imports": { "wcl-wasm": "/package/index.js" } }</script>'],
  "/page.js": ["text/javascript", (await build(bundle)).outputFiles[0].text],
  "/example.js": ["text/javascript", read("../../../examples/browser/list-services.js")],
  "/package/index.js": ["text/javascript", read("../dist/index.js")],
  "/package/wcl.wasm": ["application/wasm", read("../dist/wcl.wasm")],
  "/package/wcl-tools.wasm": ["application/wasm", read("../dist/wcl-tools.wasm")],
};

const requested = new Set();
const server = createServer(({ url }, response) => {
  requested.add(url);
  const [type, body] = ROUTES[url] ?? ["text/plain"];
  response.writeHead(body ? 200 : 404, { "Content-Type": type }).end(body);
});
await once(server.listen(0, "127.0.0.1"), "listening");
server.unref();
const browser = await launchChromium();
after(() => browser.close());
const page = await browser.newPage();
await page.goto(`http://127.0.0.1:${server.address().port}/`);
const inPage = await page.evaluateHandle(() => import("/page.js"));

for (const name of Object.keys(sharedTests({}))) {
  test(name, () => inPage.evaluate(({ tests }, name) => tests[name](), name));
}

for (const sample of OPERATION_SAMPLES.filter(isInFirstModule)) {
  test(`the operation ${sample.operation}`, () =>
    inPage.evaluate(({ checkOperation }, sample) => checkOperation(sample), sample));
}

for (const sample of OPTION_SAMPLES) {
  test(`the option ${sample.option}`, () => inPage.evaluate(({ checkOption }, sample) => checkOption(sample), sample));
}

for (const [name, load] of allCases()) {
  test(name, () => inPage.evaluate(({ checkCase }, json) => checkCase(json), JSON.stringify(load())));
}

test("the example runs in a page", async () => {
  const names = readdirSync(path("../../../examples/config"), { recursive: true }).filter((name) =>
    /\.\w+$/.test(name),
  );
  const files = Object.fromEntries(names.map((name) => [name, `${read(`../../../examples/config/${name}`)}`]));
  const lines = await page.evaluate(
    async (files) => (await import("/example.js")).listServices("main.wcl", files),
    files,
  );
  assert.equal(`${lines.join("\n")}\n`, files["services.txt"]);
});

test("the second module is fetched only on demand, and has the tools", async () => {
  assert(!requested.has("/package/wcl-tools.wasm"));
  await inPage.evaluate(({ checkTools }, samples) => checkTools(samples), OPERATION_SAMPLES);
  assert(requested.has("/package/wcl-tools.wasm"));
});
