import { closeSync, openSync, writeSync } from "node:fs";
import { seeded } from "../support/random.js";

const PIECE = 1 << 20;

/** What users bring, and what defeats each fast path. */
export const DISTRIBUTIONS = {
  "few distinct values": (random) => random.below(16),
  "mostly zeros": (random) => (random.below(10) ? 0 : random.uniform() - 0.5),
  "random bits": undefined,
  "timestamps with sentinels": (random) =>
    random.below(1000) ? 1.7e9 + 3600 * random.uniform() : random.pick([0, -1, 1e300]),
  "clusters within clusters": (random) =>
    random.below(10) * 1e6 + random.below(10) + random.below(10) * 1e-5 + random.uniform() * 1e-8,
  sorted: (_, index) => index,
  reversed: (_, index) => -index,
  "nearly sorted": (random, index, count) => (random.below(100) ? index + 50 * random.uniform() : random.below(count)),
};

/** `pieceOf(random, first, length)` gives the bytes of each piece. */
export function writePieces(path, count, pieceOf) {
  const random = seeded(1);
  const fd = openSync(path, "w");
  for (let first = 0; first < count; first += PIECE) {
    writeSync(fd, pieceOf(random, first, Math.min(PIECE, count - first)));
  }
  closeSync(fd);
}

export function writeValues(path, count, valueAt) {
  writePieces(path, count, (random, first, length) => {
    if (!valueAt) return random.bytes(8 * length);
    const values = new Float64Array(length);
    for (let index = 0; index < length; index++) values[index] = valueAt(random, first + index, count);
    return values;
  });
}
