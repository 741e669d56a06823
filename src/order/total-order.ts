const floats = new Float64Array(2);
const words = new BigInt64Array(floats.buffer);

/** Flips all but the sign of a negative, so that the words order as two's complement integers. */
function ordered(word: bigint): bigint {
  return word < 0n ? word ^ ((1n << 63n) - 1n) : word;
}

/**
 * Compares in IEEE 754 totalOrder. JavaScript may change a NaN's bits as it passes through a `number`;
 * `sort` and `argsort` never let one do so.
 */
export function totalOrder(left: number, right: number): -1 | 0 | 1 {
  if (left < right) return -1;
  if (left > right) return 1;
  floats[0] = left;
  floats[1] = right;
  const difference = ordered(words[0] as bigint) - ordered(words[1] as bigint);
  return difference < 0n ? -1 : difference > 0n ? 1 : 0;
}
