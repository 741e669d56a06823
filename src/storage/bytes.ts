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

/** V8 lets dead buffers pile up to 32 MB or more before it looks at them, which a small --mem cannot afford. */
const GARBAGE_LIMIT_BYTES = 2 << 20;

let garbageBytes = 0;
let collect: ((options: { type: "minor" }) => void) | undefined;

/** Tells of a short-lived buffer, such as zlib makes for every piece, and collects them in good time. */
export async function noteGarbage(bytes: number): Promise<void> {
  garbageBytes += bytes;
  if (garbageBytes < GARBAGE_LIMIT_BYTES) return;
  garbageBytes = 0;
  if (!collect) {
    const [v8, vm] = await Promise.all([import("node:v8"), import("node:vm")]);
    v8.setFlagsFromString("--expose-gc");
    collect = vm.runInNewContext("gc");
    if (!globalThis.gc) v8.setFlagsFromString("--no-expose-gc");
  }
  collect?.({ type: "minor" });
}
