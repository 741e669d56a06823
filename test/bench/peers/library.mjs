// Prints the median seconds of one call on a float64 file's values. Usage: library.mjs sort|argsort|builtin INPUT

import { readFileSync } from "node:fs";
import { argsort, sort } from "../../../dist/index.js";

const CALLS = 15;
const call = { sort, argsort, builtin: (array) => array.sort() }[process.argv[2]];
const values = new Float64Array(new Uint8Array(readFileSync(process.argv[3])).buffer);
const copy = values.slice();
const seconds = Array.from({ length: CALLS }, () => {
  copy.set(values);
  const start = performance.now();
  call(copy);
  return (performance.now() - start) / 1000;
});
console.log(seconds.sort((left, right) => left - right)[CALLS >> 1]);
