import { copyBytes } from "./bytes.js";
import { type Descriptor, readAt, writeAt } from "./disk.js";

/** Memory or a file that holds runs. Either can be handed to a worker. */
export type Volume = SharedArrayBuffer | Descriptor;

/** The bytes from `start` up to `end` of a volume. */
export interface Extent {
  volume: Volume;
  start: number;
  end: number;
}

export function isBuffer(volume: Volume): volume is SharedArrayBuffer {
  return volume instanceof SharedArrayBuffer;
}

/** Returns the bytes read, which are fewer than asked only if the volume was cut short. */
export function readVolume(volume: Volume, into: Uint8Array, position: number): number {
  if (!isBuffer(volume)) return readAt(volume, into, position);
  copyBytes(into, new Uint8Array(volume, position, into.length));
  return into.length;
}

export function writeVolume(volume: Volume, bytes: Uint8Array, position: number): void {
  if (isBuffer(volume)) copyBytes(new Uint8Array(volume, position, bytes.length), bytes);
  else writeAt(volume, bytes, position);
}

/** Hands out a volume's space, lowest first, so that released space is used again before fresh. */
export class Allocator {
  readonly volume: Volume;
  private readonly capacity: number;
  /** In order, and never adjacent. */
  private readonly gaps: { start: number; end: number }[];

  constructor(volume: Volume, capacity: number) {
    this.volume = volume;
    this.capacity = capacity;
    this.gaps = [{ start: 0, end: capacity }];
  }

  /** Where the last gap begins: all beyond is free. */
  get top(): number {
    return this.gaps.at(-1)?.start ?? 0;
  }

  /** Takes nothing that would end beyond `limit`. */
  take(bytes: number, limit: number = Number.POSITIVE_INFINITY): Extent | undefined {
    const gap = this.gaps.find(({ start, end }) => Math.min(end, limit) - start >= bytes);
    if (!gap) return undefined;
    gap.start += bytes;
    if (gap.start === gap.end && gap !== this.gaps.at(-1)) this.gaps.splice(this.gaps.indexOf(gap), 1);
    return { volume: this.volume, start: gap.start - bytes, end: gap.start };
  }

  clear(): void {
    this.gaps.splice(0, this.gaps.length, { start: 0, end: this.capacity });
  }

  giveBack(start: number, end: number): void {
    if (start === end) return;
    const index = this.gaps.findIndex((gap) => gap.start >= end);
    const below = this.gaps[index - 1];
    const above = this.gaps[index];
    const joinsBelow = below?.end === start;
    const joinsAbove = above?.start === end;
    const joined = { start: joinsBelow ? below.start : start, end: joinsAbove ? above.end : end };
    this.gaps.splice(index - Number(joinsBelow), Number(joinsBelow) + Number(joinsAbove), joined);
  }
}
