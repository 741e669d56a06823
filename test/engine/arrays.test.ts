import { expect, test } from "vitest";
import { argsort, sort, totalOrder, UsageError } from "../../src/index.js";
import { bytesOf, sha256 } from "../support/files.js";
import { seeded } from "../support/random.js";
import { compare, compareFloats, PATTERNS, patternOf, referenceOrder, referenceSort } from "../support/values.js";

test.each(Object.keys(PATTERNS))("sort and argsort keep every bit of %s", (pattern) => {
  const words = patternOf(pattern, 40_001);
  const floats = new Float64Array(words.slice().buffer);
  expect(sha256(argsort(floats))).toBe(
    sha256(Uint32Array.from(referenceOrder([...words], (left, right) => compareFloats(left, right)))),
  );
  expect(sort(floats)).toBe(floats);
  expect(sha256(floats)).toBe(sha256(referenceSort(words)));
});

test.each([BigInt64Array, BigUint64Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array])(
  "%o",
  (Type) => {
    const array = new Type(new Uint8Array(seeded(1).bytes(8000)).buffer);
    expect([...argsort(array)]).toEqual(referenceOrder([...array], compare));
    expect(sort(array.slice())).toEqual(array.toSorted());
  },
);

test("a view is sorted, and nothing around it", () => {
  const floats = Float32Array.of(9, 0, -0, -Infinity, 1);
  sort(floats.subarray(1, 4));
  expect(bytesOf(floats)).toEqual(bytesOf(Float32Array.of(9, -Infinity, -0, 0, 1)));
});

test("an array of several batches", () => {
  const values = Int32Array.from({ length: 4_500_000 }, (_, index) => Math.imul(index, 0x9e3779b1) >> 20);
  const order = argsort(values);
  const isOrdered = (index, place) =>
    place === 0 || (values[order[place - 1]] - values[index] || order[place - 1] - index) < 0;
  expect(order.every(isOrdered)).toBe(true);
  const long = Int32Array.from({ length: 17_000_000 }, (_, index) => Number((index * 7919) % 17_000_000));
  expect(sort(long).every((value, index) => value === index)).toBe(true);
});

test("empty arrays are fine and plain ones are refused", () => {
  expect(argsort(sort(new Float64Array()))).toEqual(new Uint32Array());
  expect(() => sort([2, 1])).toThrow(UsageError);
});

test("totalOrder", () => {
  const ascending = [-Infinity, -1, -5e-324, -0, 0, 5e-324, 1, Infinity, NaN];
  for (const [first, left] of ascending.entries()) {
    expect(ascending.map((right) => totalOrder(left, right))).toEqual(
      ascending.map((_, second) => compare(first, second)),
    );
  }
});
