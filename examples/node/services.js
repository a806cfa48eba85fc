// Lists the services of a configuration: node services.js ../config/main.wcl

import { parseFile } from "wcl-node";

const doc = parseFile(process.argv[2], { variables: { env: "prod" } });
for (const diagnostic of doc.diagnostics) console.error(diagnostic.rendered);
if (doc.hasErrors) process.exit(1);

for (const [id, { host, port }] of Object.entries(doc.values.service)) {
  console.log(`${id} ${host}:${port}`);
}
