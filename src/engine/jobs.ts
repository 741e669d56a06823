import { type Conversion, type Converted, writeValues } from "../formats/conversion.js";
import type { Cut, Layout, Place, RecordReader, Stretch } from "../formats/dataset.js";
import { firstKeyOf } from "../formats/first-key.js";
import { FixedReader } from "../formats/fixed/reader.js";
import { TextReader } from "../formats/text/reader.js";
import { BLOCK_HEADER_BYTES } from "../kernel/constants.js";
import type { Kernel } from "../kernel/kernel.js";
import { type Descriptor, writeAt } from "../storage/disk.js";
import { type Extent, writeVolume } from "../storage/volume.js";
import { compareKeys, fingerprintOf, type Key } from "./keys.js";
import { type Depth, type Emitted, type Form, type Inspection, LaneBatch } from "./lane-batch.js";
import { type Regions, STAGING_BYTES } from "./regions.js";
import { type BlockSummary, type Cursor, framedBytes, type Standing } from "./run.js";
import { Slice } from "./slice.js";
import type { Tally } from "./tally.js";

export interface LaneSetup {
  layout: Layout;
  isBare: boolean;
  /** A PAYLOAD_ constant. */
  payload: number;
  isUnique: boolean;
  mayDistribute: boolean;
  regions: Regions;
}

/** Whole records at the start of a lane's front region. */
export interface Chunk {
  bytes: number;
  place: Place;
  /** The first record's number among all inputs. */
  firstIndex: number;
}

/** How much of a chunk earlier batches have taken. */
export interface ChunkOffset {
  bytes: number;
  records: number;
}

export interface Batch {
  read: Tally;
  dropped: Tally;
  next: ChunkOffset;
  inspection: Inspection | undefined;
  /** The most that it takes as a run. */
  runBytes: number;
}

export interface BatchSteps {
  inspect?: Depth;
  sort?: boolean;
}

/** An item of a block: by its position, or as the first beyond a key. */
export type ProbeTarget = { skip: number } | { key: Key; withTies: boolean };

/** What a lane can do. Each job is synchronous, and its arguments and result are plain data. */
export class LaneJobs {
  readonly batch: LaneBatch;
  private readonly kernel: Kernel;
  private readonly setup: LaneSetup;
  private readonly regions: Regions;
  private readonly reader: RecordReader;
  private slice: Slice | undefined;
  /** Where the batch last loaded is framed. A long record is framed where it lies. */
  private staging: number = 0;

  constructor(kernel: Kernel, setup: LaneSetup) {
    const { layout, isBare, payload, regions } = setup;
    this.batch = new LaneBatch(kernel, isBare, setup.isUnique);
    this.kernel = kernel;
    this.setup = setup;
    this.regions = regions;
    this.reader = layout.kind === "text" ? new TextReader(layout, kernel) : new FixedReader(layout, isBare, kernel);
    kernel.exports.configureBatch(isBare, payload);
    const { reading, hasTag, bytes, rotation, direction } = firstKeyOf(layout);
    kernel.exports.setReading(reading, hasTag, bytes, rotation, direction);
    kernel.exports.allowDistribution(setup.mayDistribute);
  }

  /** Finds the whole records among the bytes that were read. More than a chunk's worth are there for one record. */
  cut(bytes: number, place: Place, endsInput: boolean): Cut {
    const { front, end, maxChunkBytes } = this.regions;
    const stretch = this.stretchOf(bytes, place);
    const cut = this.reader.cut(stretch, endsInput);
    if (cut.records === 0 && stretch.end >= end) throw this.reader.tooLong(stretch, end - front);
    if (cut.records <= 1 || bytes <= maxChunkBytes) return cut;
    const second = this.reader.locate(stretch, 1);
    return { bytes: second.byte - place.byte, records: 1, lines: second.line - place.line };
  }

  /** Makes a batch of as much of the chunk as fits. */
  loadBatch(chunk: Chunk, offset: ChunkOffset, steps: BatchSteps): Batch {
    const { exports } = this.kernel;
    const stretch = this.stretchOf(chunk.bytes, chunk.place);
    const placeOf = (position: number): Place => this.reader.locate(stretch, offset.records + position);
    const from = stretch.start + offset.bytes;
    const firstIndex = chunk.firstIndex + offset.records;
    const taken =
      this.extract(stretch, from, firstIndex) ||
      this.extractLong({ start: from, end: stretch.end, place: placeOf(0) }, firstIndex);
    const read = this.batch.takeTally(exports.batchCount());

    const inspection = steps.inspect && this.batch.inspect(steps.inspect, placeOf);
    if (steps.sort) exports.sortBatch();
    const dropped = this.batch.dropDuplicates(undefined);
    const next = { bytes: offset.bytes + taken, records: offset.records + read.records };
    return {
      read,
      dropped,
      next,
      inspection,
      runBytes: framedBytes(exports.batchBytes(), exports.batchCount()),
    };
  }

  /** Writes the batch as a run. Returns where that ends. */
  storeBatch({ volume, start }: Extent): BlockSummary & { end: number } {
    let end = start;
    const summary = this.batch.emitBlocks(this.staging, STAGING_BYTES, (bytes) => {
      writeVolume(volume, bytes, end);
      end += bytes.length;
    });
    return { ...summary, end };
  }

  /** Writes the keys of an inspected batch as values, in the order read. */
  convertBatch(conversion: Conversion, chunk: Chunk, offset: ChunkOffset, first: number): Converted {
    const { staging, front, windowBytes } = this.regions;
    const placeOf = (position: number): Place =>
      this.reader.locate(this.stretchOf(chunk.bytes, chunk.place), offset.records + position);
    return writeValues(this.kernel, conversion, first, staging, front + windowBytes, placeOf);
  }

  /**
   * Loads the next slice of a merge. Returns what is left, and the fingerprint of the slice's last key if ties
   * across its edge matter.
   */
  loadSlice(cursors: Cursor[], targetBytes: number, form: Form): { standings: Standing[]; lastKey?: string } {
    const slice = new Slice(this.kernel, this.setup, cursors, targetBytes);
    this.slice = slice;
    const lastItem = this.setup.isUnique || form === "ranks" ? slice.lastItem : undefined;
    return {
      standings: slice.standings,
      lastKey: lastItem === undefined ? undefined : fingerprintOf(this.batch.keyOf(lastItem)),
    };
  }

  /**
   * Finds an item in the one block that the cursor covers. If all come before the key, the key returned is
   * the last.
   */
  probeBlock(cursor: Cursor, target: ProbeTarget): { skip: number; payloadBytes: number; key: Key } {
    const { exports } = this.kernel;
    this.loadSlice([cursor], 0, "blocks");
    this.orderSlice();
    const keyAt = (position: number): Key => this.batch.keyOf(exports.itemAt(Math.min(position, cursor.records - 1)));
    let skip = "skip" in target ? target.skip : 0;
    for (let high = cursor.records; "key" in target && skip < high; ) {
      const middle = (skip + high) >> 1;
      if (compareKeys(keyAt(middle), target.key) < Number(target.withTies)) skip = middle + 1;
      else high = middle;
    }
    return { skip, payloadBytes: exports.payloadBytesBefore(skip), key: keyAt(skip) };
  }

  /** Merges the slice into the front region. `previousKey` is the `lastKey` of the slice before. */
  mergeSlice(form: Form, previousKey: string | undefined): Emitted & { dropped: Tally } {
    this.orderSlice();
    const dropped = this.batch.dropDuplicates(previousKey);
    return { ...this.batch.emit(this.regions.front, form, previousKey), dropped };
  }

  write(file: Descriptor, bytes: Uint8Array, position: number): void {
    writeAt(file, bytes, position);
  }

  /** Returns the bytes taken, which are none if the first record is long. */
  private extract(stretch: Stretch, from: number, firstIndex: number): number {
    const { front, back, staging, index, windowBytes, maxChunkBytes, maxRecordBytes } = this.regions;
    const { isBare } = this.setup;
    if (!isBare && stretch.end > staging) return 0;
    this.staging = staging;
    // Values as wide as a word become keys where they lie.
    const [words, spare] = maxChunkBytes === windowBytes ? [front, back] : [back, front];
    this.batch.reset(isBare ? { ...index, words, spare } : index);
    this.kernel.exports.openArena(back, back + windowBytes, maxRecordBytes, firstIndex);
    return this.reader.extract(stretch, from) - from;
  }

  /**
   * Takes the stretch's first record alone. If it has outgrown a chunk, it moves to the lane's end and is built
   * from the front on, over itself: there is no room for a second copy.
   */
  private extractLong(stretch: Stretch, firstIndex: number): number {
    const { front, back, staging, end, longIndex } = this.regions;
    const movesAway = stretch.end > staging;
    const moved = { ...stretch, start: end - (stretch.end - stretch.start), end };
    // The byte after it comes along: it tells what a last CR means.
    if (movesAway) this.kernel.bytes.copyWithin(moved.start, stretch.start, stretch.end + 1);
    const source = movesAway ? moved : stretch;
    this.staging = movesAway ? front : back;
    this.batch.reset(longIndex);
    this.kernel.exports.openArena(this.staging + BLOCK_HEADER_BYTES, end, end, firstIndex);
    const taken = this.reader.extract(source, source.start) - source.start;
    if (taken === 0) throw this.reader.tooLong(source, end - this.staging);
    return taken;
  }

  private orderSlice(): void {
    const { exports } = this.kernel;
    const { front, windowBytes, mergeBytes, index, longIndex } = this.regions;
    // Values are merged to just ahead of where they are emitted, with room for the headers that they may gain.
    if (this.setup.isBare) this.batch.reset({ ...index, words: front + windowBytes - mergeBytes });
    else this.batch.reset(this.slice?.isLongRecord ? longIndex : index);
    this.slice?.fillBatch();
    exports.mergeBatch();
  }

  private stretchOf(bytes: number, place: Place): Stretch {
    return { start: this.regions.front, end: this.regions.front + bytes, place };
  }
}
