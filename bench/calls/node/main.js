// Prints the microseconds of one call: node main.js FILE

import { parse } from "wcl-node";
import { measure } from "./measure.js";

console.log(measure(parse, process.argv[2]));
