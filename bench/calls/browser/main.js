// Prints the microseconds of one call to the browser module, run in Node: node main.js FILE

import { init, parse } from "wcl-wasm";
import { measure } from "../node/measure.js";

await init();
console.log(measure(parse, process.argv[2]));
