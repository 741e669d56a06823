// Patterns of float64 values, and a plain reference for their order. Values are bit patterns throughout,
// since a NaN may change on its way through a number.

import { bytesOf } from "./files.js";
import { seeded } from "./random.js";

const float = new Float64Array(1);
const word = new BigUint64Array(float.buffer);

export function bitsOf(value) {
  float[0] = value;
  return word[0];
}

const SIGN = 1n << 63n;
const INFINITY = 0x7ffn << 52n;
const SPECIALS = [
  0n,
  1n,
  (1n << 52n) - 1n,
  1n << 52n,
  bitsOf(1),
  INFINITY - 1n,
  INFINITY,
  INFINITY + 1n,
  INFINITY | (1n << 51n),
  SIGN - 1n,
];

export const PATTERNS = {
  normal: (random) => bitsOf(random.normal()),
  "random bits": (random) => random.bits(),
  "specials and NaN payloads": (random) =>
    (random.below(3) ? random.pick(SPECIALS) : INFINITY | (random.bits() >> 12n)) | (random.bits() & SIGN),
  "all equal": () => bitsOf(2.5),
  "few distinct": (random) => bitsOf(random.below(7) - 3),
  "mostly zeros": (random) => bitsOf(random.below(10) ? 0 : random.normal()),
  sorted: (_, index) => bitsOf(index - 1000),
  reversed: (_, index) => bitsOf(1000 - (index >> 1)),
  "nearly sorted": (random, index) => bitsOf(random.below(50) ? index : random.below(index)),
  sawtooth: (_, index) => bitsOf(index % 257),
  "a tight cluster with far outliers": (random) =>
    bitsOf(random.below(200) ? 1.7e9 + random.uniform() : random.pick([-1e300, 0, 1e300])),
  "shared prefixes": (random) => (0x4123456789n << 24n) | (random.bits() >> BigInt(40 + 8 * random.below(3))),
  "clusters within clusters": (random) =>
    [...Array(12).keys()].reduce((bits, level) => bits | (BigInt(random.below(9) === 0) << BigInt(5 * level)), 0n),
};

export function patternOf(name, count, seed = count) {
  const random = seeded(seed);
  return BigUint64Array.from({ length: count }, (_, index) => PATTERNS[name](random, index));
}

export const compare = (left, right) => (left < right ? -1 : left > right ? 1 : 0);

/** A float's place in totalOrder, read from the standard: sign and magnitude, with -0 below +0. */
export function floatRank(bits, width = 64n) {
  const magnitude = BigInt.asUintN(Number(width) - 1, bits);
  return magnitude === bits ? magnitude : -magnitude - 1n;
}

export const isNan = (bits, width = 64n) =>
  BigInt.asUintN(Number(width) - 1, bits) > (width === 64n ? INFINITY : 0x7f800000n);

/** The contract's order, NaN placement included. */
export function compareFloats(left, right, { descending = false, nans = "total" } = {}, width = 64n) {
  const direction = descending ? -1 : 1;
  const [leftIsNan, rightIsNan] = [isNan(left, width), isNan(right, width)];
  const [leftRank, rightRank] = [floatRank(left, width), floatRank(right, width)];
  if (nans !== "total" && leftIsNan !== rightIsNan) return (nans === "last") === leftIsNan ? 1 : -1;
  if (nans !== "total" && leftIsNan && leftRank < 0n !== rightRank < 0n) return leftRank < 0n ? direction : -direction;
  return direction * compare(leftRank, rightRank);
}

export function referenceSort(words, { reverse = false, nans = "total", unique = false } = {}) {
  const sorted = [...words].sort((left, right) => compareFloats(left, right, { descending: reverse, nans }));
  return bytesOf(BigUint64Array.from(unique ? new Set(sorted) : sorted));
}

/** The stable permutation, with -u applied. */
export function referenceOrder(items, compareItems, unique = false) {
  const order = [...items.keys()].sort((left, right) => compareItems(items[left], items[right]));
  return order.filter(
    (index, place) => !unique || place === 0 || compareItems(items[order[place - 1]], items[index]) !== 0,
  );
}
