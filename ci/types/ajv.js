// Reads the trials of check.py from standard input. Ajv must compile each schema, and agree with each sample.

import { readFileSync } from "node:fs";
import { Ajv2020 } from "ajv/dist/2020.js";

const ajv = new Ajv2020({ logger: false, code: { optimize: false }, ownProperties: true });
const faults = JSON.parse(readFileSync(0, "utf8")).flatMap(({ name, schema, samples }) => {
  try {
    const validate = ajv.compile(schema);
    return samples.filter(([, value, fits]) => validate(value) !== fits).map(([label]) => `${name}: ${label}`);
  } catch (error) {
    return [`${name}: ${error.message}`];
  }
});
for (const fault of faults) console.error(`Ajv disagrees about ${fault}`);
process.exitCode = faults.length > 0 ? 1 : 0;
