import { copyBytes } from "./bytes.js";
import { type Descriptor, type File, optionally, readAt, writeAt } from "./disk.js";
import type { TempSpace } from "./temp-space.js";

/** Memory or a file that holds runs. Either can be handed to a worker. */
export type Volume = SharedArrayBuffer | Descriptor;

/** The bytes from `start` up to `end` of a volume. */
export interface Extent {
  volume: Volume;
  start: number;
  end: number;
}

export function isResident(volume: Volume): volume is SharedArrayBuffer {
  return volume instanceof SharedArrayBuffer;
}

/** Returns the bytes read, which are fewer than asked only if the volume was cut short. */
export function readVolume(volume: Volume, into: Uint8Array, position: number): number {
  if (!isResident(volume)) return readAt(volume, into, position);
  copyBytes(into, new Uint8Array(volume, position, into.length));
  return into.length;
}

export function writeVolume(volume: Volume, bytes: Uint8Array, position: number): void {
  if (isResident(volume)) copyBytes(new Uint8Array(volume, position, bytes.length), bytes);
  else writeAt(volume, bytes, position);
}

/** Hands out a volume's space, lowest first, so that released space is used again before fresh. */
class Allocator {
  readonly volume: Volume;
  /** In order, and never adjacent. */
  private readonly gaps: { start: number; end: number }[];

  constructor(volume: Volume, capacity: number) {
    this.volume = volume;
    this.gaps = [{ start: 0, end: capacity }];
  }

  /** Where the last gap begins: all beyond is free. */
  get top(): number {
    return this.gaps.at(-1)?.start ?? 0;
  }

  take(bytes: number): Extent | undefined {
    const gap = this.gaps.find(({ start, end }) => end - start >= bytes);
    if (!gap) return undefined;
    gap.start += bytes;
    if (gap.start === gap.end && gap !== this.gaps.at(-1)) this.gaps.splice(this.gaps.indexOf(gap), 1);
    return { volume: this.volume, start: gap.start - bytes, end: gap.start };
  }

  giveBack(start: number, end: number): void {
    const index = this.gaps.findIndex((gap) => gap.start >= end);
    const below = this.gaps[index - 1];
    const above = this.gaps[index];
    const joinsBelow = below?.end === start;
    const joinsAbove = above?.start === end;
    const joined = { start: joinsBelow ? below.start : start, end: joinsAbove ? above.end : end };
    this.gaps.splice(index - Number(joinsBelow), Number(joinsBelow) + Number(joinsAbove), joined);
  }
}

/** Large enough that the room lost at a segment's end is little, and well below the 2 GiB limit on a view. */
const SEGMENT_BYTES = 1 << 30;

/** Keeps runs in memory while they fit, and the rest in a few nameless files. */
export class RunStore {
  spilledBytes: number = 0;
  private residentBytesLeft: number;
  private readonly maxFileBytes: number;
  private readonly temp: TempSpace;
  private readonly segments: Allocator[] = [];
  /** By writer: Linux lets one thread at a time write to a file. */
  private readonly spills: Allocator[][] = [];
  private readonly allocators: Map<Volume, Allocator> = new Map();
  private readonly files: Map<Volume, File> = new Map();

  constructor(residentBytes: number, maxFileBytes: number, temp: TempSpace) {
    this.residentBytesLeft = residentBytes;
    this.maxFileBytes = maxFileBytes;
    this.temp = temp;
  }

  reserve(bytes: number, writer: number): Extent {
    this.spills[writer] ??= [];
    return (
      takeFrom(this.segments, bytes) ??
      this.addSegment(bytes)?.take(bytes) ??
      takeFrom(this.spills[writer], bytes) ??
      this.spillToNewFile(bytes, this.spills[writer])
    );
  }

  /** Writes from the main thread, which must not block on a disk. */
  async write(volume: Volume, bytes: Uint8Array, position: number): Promise<void> {
    const file = this.files.get(volume);
    if (file) await file.write(bytes, position);
    else writeVolume(volume, bytes, position);
  }

  /** Keeps what was written of a reservation, which is up to `end`, and frees the rest. */
  commit(reserved: Extent, end: number): Extent {
    if (end < reserved.end) this.allocators.get(reserved.volume)?.giveBack(end, reserved.end);
    if (!isResident(reserved.volume)) this.spilledBytes += end - reserved.start;
    return { ...reserved, end };
  }

  /** Nothing may be writing meanwhile. Extents that are not this store's are left alone. */
  async release(extents: readonly Extent[]): Promise<void> {
    for (const { volume, start, end } of extents) {
      if (start < end) this.allocators.get(volume)?.giveBack(start, end);
    }
    for (const volume of new Set(extents.map((extent) => extent.volume))) {
      const allocator = this.allocators.get(volume);
      if (allocator) await this.files.get(volume)?.truncate(allocator.top);
    }
  }

  /** Freeing gigabytes of cached pages takes a while, so the files close side by side. Nothing is lost if one fails to. */
  async close(): Promise<void> {
    await Promise.allSettled([...this.files.values()].map((file) => file.close()));
  }

  private addSegment(bytes: number): Allocator | undefined {
    const capacity = Math.min(this.residentBytesLeft, Math.max(bytes, SEGMENT_BYTES));
    // When the system refuses memory that the budget allows, spilling still works.
    const memory = capacity >= bytes ? optionally(() => new SharedArrayBuffer(capacity)) : undefined;
    if (!memory) return undefined;
    this.residentBytesLeft -= capacity;
    return this.add(new Allocator(memory, capacity), this.segments);
  }

  private spillToNewFile(bytes: number, spills: Allocator[]): Extent {
    const file = this.temp.createFile();
    const volume = { fd: file.fd, name: file.name };
    this.files.set(volume, file);
    // A run beyond `ulimit -f` gets a file of its own, and the system's own refusal.
    this.add(new Allocator(volume, Math.max(bytes, this.maxFileBytes)), spills).take(bytes);
    return { volume, start: 0, end: bytes };
  }

  private add(allocator: Allocator, list: Allocator[]): Allocator {
    list.push(allocator);
    this.allocators.set(allocator.volume, allocator);
    return allocator;
  }
}

function takeFrom(allocators: Allocator[], bytes: number): Extent | undefined {
  for (const allocator of allocators) {
    const extent = allocator.take(bytes);
    if (extent) return extent;
  }
  return undefined;
}
