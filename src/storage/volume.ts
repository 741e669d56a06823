import { copyBytes } from "./bytes.js";
import { type Descriptor, readAt, writeAt } from "./disk.js";

/**
 * One run laid across several files: its first `stripeBytes` in the first, the next in the second, each
 * from `offset` on.
 */
export interface Stripes {
  files: Descriptor[];
  offset: number;
  stripeBytes: number;
}

/** Memory or files that hold runs. Any can be handed to a worker. */
export type Volume = SharedArrayBuffer | Descriptor | Stripes;

/** The bytes from `start` up to `end` of a volume. */
export interface Extent {
  volume: Volume;
  start: number;
  end: number;
}

export function nameOfVolume(volume: Volume): string {
  if (volume instanceof SharedArrayBuffer) return "memory";
  return "fd" in volume ? volume.name : (volume.files[0]?.name ?? "");
}

/** The files, and the places in them, that a stretch of a volume falls on. */
export function piecesOf(
  volume: Descriptor | Stripes,
  bytes: Uint8Array,
  position: number,
): [Descriptor, Uint8Array, number][] {
  if ("fd" in volume) return [[volume, bytes, position]];
  const { files, offset, stripeBytes } = volume;
  const pieces: [Descriptor, Uint8Array, number][] = [];
  for (let done = 0; done < bytes.length; ) {
    const within = (position + done) % stripeBytes;
    const piece = bytes.subarray(done, done + stripeBytes - within);
    pieces.push([files[Math.floor((position + done) / stripeBytes)] as Descriptor, piece, offset + within]);
    done += piece.length;
  }
  return pieces;
}

/** Returns the bytes read, which are fewer than asked only if the volume was cut short. */
export function readVolume(volume: Volume, into: Uint8Array, position: number): number {
  if (!(volume instanceof SharedArrayBuffer)) {
    return piecesOf(volume, into, position).reduce((sum, piece) => sum + readAt(...piece), 0);
  }
  copyBytes(into, new Uint8Array(volume, position, into.length));
  return into.length;
}

export function writeVolume(volume: Volume, bytes: Uint8Array, position: number): void {
  if (volume instanceof SharedArrayBuffer) copyBytes(new Uint8Array(volume, position, bytes.length), bytes);
  else for (const piece of piecesOf(volume, bytes, position)) writeAt(...piece);
}
