import { describe, expect, test } from "vitest";
import { bytesOf, scratch, sha256 } from "../support/files.js";
import { compare, floatRank, PATTERNS, patternOf } from "../support/values.js";

// Each side of the merge sort's leaf (8), insertion (20), the presorted check (128), a block and a bucket
// (4,096), a merge round (8,192) and the cache (32,768); then past the greatest table of cells (2^19).
const SIZES = [
  0, 1, 2, 3, 4, 7, 8, 9, 16, 17, 20, 21, 127, 128, 129, 1000, 4095, 4096, 4097, 8193, 32768, 32769, 70001,
];
const PAST_EVERY_THRESHOLD = 1_100_000;

function reference(words) {
  const ranks = BigInt64Array.from(words, (bits) => floatRank(bits));
  const sorted = words.length > 100_000 ? ranks.sort() : [...ranks].sort(compare);
  return sha256(bytesOf(BigUint64Array.from(sorted, (rank) => (rank < 0n ? (1n << 63n) - rank - 1n : rank))));
}

describe.each(Object.keys(PATTERNS))("%s", (pattern) => {
  test("both algorithms agree with the reference, in one run and in many", async () => {
    const files = scratch();
    for (const size of SIZES) {
      const words = patternOf(pattern, size);
      const expected = reference(words);
      for (const algorithm of ["auto", "merge"]) {
        for (const runSize of size > 512 ? [undefined, "4K", "100K"] : [undefined]) {
          const sorted = await files.sort(bytesOf(words), { format: "binary", algorithm, runSize });
          expect(sha256(sorted), `${size} values, ${algorithm}, runs of ${runSize}`).toBe(expected);
        }
      }
    }
  });

  test("and on an input of several chunks and slices", async () => {
    const files = scratch();
    const words = patternOf(pattern, PAST_EVERY_THRESHOLD);
    const expected = reference(words);
    for (const algorithm of ["auto", "merge"]) {
      expect(sha256(await files.sort(bytesOf(words), { format: "binary", algorithm, threads: 2 }))).toBe(expected);
    }
  });
});
