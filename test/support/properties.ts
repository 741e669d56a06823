import fc from "fast-check";
import { bytesOf } from "./files.js";
import { PATTERNS, patternOf } from "./values.js";

export const check = (numRuns, ...property) => fc.assert(fc.asyncProperty(...property), { seed: 20260301, numRuns });

export const oneOf = (...choices) => fc.constantFrom(...choices);

/** Uniform, unlike fc.nat, which favours the small. */
export const upTo = (max) => fc.noBias(fc.integer({ min: 0, max }));

export const floatWords = (maxCount) =>
  fc.tuple(oneOf(...Object.keys(PATTERNS)), upTo(maxCount), fc.integer()).map((choice) => patternOf(...choice));

export const floatBytes = (maxCount) => floatWords(maxCount).map(bytesOf);

export const ordering = fc.record({
  reverse: fc.boolean(),
  unique: oneOf(false, false, true),
  nans: oneOf("total", "first", "last"),
});

/** Threads are the slow part, so fewer cases have them. */
export const resources = fc.record({
  mem: oneOf("128M", "200M", "1G"),
  threads: oneOf(1, 1, 1, 1, 3),
  algorithm: oneOf("auto", "merge"),
  external: fc.boolean(),
  runSize: oneOf("4K", "4K", "9K", "70K", undefined),
  fanIn: oneOf(2, 3, 7, undefined),
});
