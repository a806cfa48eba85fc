// Stands in for a page that has fetched a folder's texts: node services.js ../config/main.wcl

import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { listServices } from "./list-services.js";

const entry = process.argv[2];
const files = {};
for (const name of readdirSync(dirname(entry), { recursive: true })) {
  const path = join(dirname(entry), name);
  if (statSync(path).isFile()) files[name.replaceAll("\\", "/")] = readFileSync(path, "utf8");
}
for (const line of await listServices(basename(entry), files)) console.log(line);
