/** Mulberry32, so that every test sees the same data on every run. */
export function seeded(seed) {
  let state = seed;
  const word = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return (mixed ^ (mixed >>> 14)) >>> 0;
  };
  const uniform = () => (word() * 2 ** 21 + (word() >>> 11)) / 2 ** 53;
  const below = (limit) => Math.floor(uniform() * limit);
  return {
    uniform,
    below,
    pick: (items) => items[below(items.length)],
    normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()),
    bits: () => (BigInt(word()) << 32n) | BigInt(word()),
    bytes: (length) => Buffer.from(Uint32Array.from({ length: Math.ceil(length / 4) }, word).buffer, 0, length),
  };
}
