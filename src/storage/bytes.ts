/** A Buffer over the same memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** On shared memory `set` goes byte by byte unless both sides are aligned alike; `fill` is always a memcpy. */
export function copyBytes(target: Uint8Array, source: Uint8Array): void {
  if (source.length > 0) asBuffer(target).fill(source, 0, source.length);
}

/** Streams work on pieces of this size: a pipe's capacity, and small enough for the young generation. */
export const PIECE_BYTES = 64 << 10;
