// Runs in a page. A browser has no disk, so the configuration comes as texts by path.

import { init, parseValues } from "wcl-wasm";

/** One line for each service of the configuration that starts at `entry`. */
export async function listServices(entry, files) {
  await init();
  const { service } = parseValues(files[entry], { files, fileName: entry, variables: { env: "prod" } });
  return Object.entries(service).map(([id, { host, port }]) => `${id} ${host}:${port}`);
}
