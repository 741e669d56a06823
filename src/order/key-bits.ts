import type { NumberType } from "./key-transform.js";

const TOP_BIT = 1 << 31;

/**
 * Restores a number from its key, if that is ascending and not rotated: the inverse of the key transform,
 * in 32-bit halves because big integers are slow. Both have their most significant byte first.
 */
export function restoreBits(keys: DataView, at: number, { kind }: Pick<NumberType, "kind">, bits: DataView): void {
  const high = keys.getInt32(at) ^ (kind === "unsigned" ? 0 : TOP_BIT);
  const flip = kind === "float" ? high >> 31 : 0;
  bits.setInt32(0, high ^ (flip & ~TOP_BIT));
  bits.setInt32(4, keys.getInt32(at + 4) ^ flip);
}
