import { type Conversion, type Converted, writeValues } from "../formats/conversion.js";
import type { Cut, Layout, Place, RecordReader, Stretch } from "../formats/dataset.js";
import { firstKeyOf } from "../formats/first-key.js";
import { FixedReader } from "../formats/fixed/reader.js";
import { TextReader } from "../formats/text/reader.js";
import type { Kernel } from "../kernel/kernel.js";
import { CENSUS_LENGTH } from "../kernel/measure-constants.js";
import { type Descriptor, writeAt } from "../storage/disk.js";
import { type Extent, writeVolume } from "../storage/volume.js";
import { type Regions, STAGING_BYTES } from "./regions.js";
import { type BlockSummary, type Cursor, framedBytes, readBlockHeader, type Standing } from "./run.js";
import { Slice } from "./slice.js";
import { NOTHING, type Tally } from "./tally.js";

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

/** How a batch stands in the order in which it was read. Keys are copies, and compare as bytes. */
export interface Inspection {
  descents: number;
  firstDescent: Place | undefined;
  start: Place;
  firstKey: Uint8Array;
  lastKey: Uint8Array;
  /** The kernel's counts of special first keys. */
  census: number[] | undefined;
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
  /** Under "strict order", equal neighbours count as a descent. "census" is "order" and more. */
  inspect?: "order" | "strict order" | "census";
  sort?: boolean;
}

/** Blocks for another run, the records as the user gets them, or their ranks for measuring. */
export type Form = "blocks" | "payloads" | "ranks";

/** An item of a block: by its position, or as the first beyond a key. */
export type ProbeTarget = { skip: number } | { key: Uint8Array; withTies: boolean };

/** What lies at the start of the front region. */
export interface Emitted extends BlockSummary {
  bytes: number;
  written: Tally;
}

/** What a lane can do. Each job is synchronous, and its arguments and result are plain data. */
export class LaneJobs {
  private readonly kernel: Kernel;
  private readonly setup: LaneSetup;
  private readonly regions: Regions;
  private readonly reader: RecordReader;
  private slice: Slice | undefined;

  constructor(kernel: Kernel, setup: LaneSetup) {
    const { layout, isBare, payload, regions } = setup;
    this.kernel = kernel;
    this.setup = setup;
    this.regions = regions;
    this.reader = layout.kind === "text" ? new TextReader(layout, kernel) : new FixedReader(layout, isBare, kernel);
    kernel.exports.configureBatch(isBare, payload, regions.addresses, regions.maxRecords, regions.maxRecordBytes);
    const { reading, hasTag, bytes, rotation, direction } = firstKeyOf(layout);
    kernel.exports.setReading(reading, hasTag, bytes, rotation, direction);
    kernel.exports.allowDistribution(setup.mayDistribute);
  }

  /** Finds the whole records among the bytes that were read into the front region. */
  cut(bytes: number, place: Place, endsInput: boolean): Cut {
    const stretch = this.stretchOf(bytes, place);
    const cut = this.reader.cut(stretch, endsInput);
    if (cut.records === 0 && bytes >= this.regions.maxChunkBytes) {
      throw this.reader.tooLong(stretch, this.regions.maxRecordBytes);
    }
    return cut;
  }

  /** Makes a batch of as much of the chunk as fits. */
  loadBatch(chunk: Chunk, offset: ChunkOffset, steps: BatchSteps): Batch {
    const { exports } = this.kernel;
    const { front, back, words, spare, windowBytes, maxRecordBytes } = this.regions;
    const stretch = this.stretchOf(chunk.bytes, chunk.place);
    const firstIndex = chunk.firstIndex + offset.records;
    if (this.setup.isBare) exports.resetBatch(back, front, 0, 0, firstIndex);
    else exports.resetBatch(words, spare, back, back + windowBytes, firstIndex);

    const from = front + offset.bytes;
    const reached = this.reader.extract(stretch, from);
    const read = this.takeTally(exports.batchCount());
    const placeOf = (position: number): Place => this.reader.locate(stretch, offset.records + position);
    if (reached === from) throw this.reader.tooLong({ ...stretch, start: from, place: placeOf(0) }, maxRecordBytes);

    const inspection = steps.inspect && this.inspect(steps.inspect, placeOf);
    if (steps.sort) exports.sortBatch();
    const dropped = this.dropDuplicates(undefined);
    const next = { bytes: reached - front, records: offset.records + read.records };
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
    const summary = this.emitBlocks(this.regions.staging, STAGING_BYTES, (bytes) => {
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

  /** Loads the next slice of a merge. Returns what is left, and the slice's last key if ties across its edge matter. */
  loadSlice(
    cursors: Cursor[],
    targetBytes: number,
    form: Form,
  ): { standings: Standing[]; lastKey: Uint8Array | undefined } {
    const { back, mergeBytes } = this.regions;
    const slice = new Slice(
      this.kernel,
      this.setup.isBare,
      cursors,
      back,
      Math.min(targetBytes, mergeBytes),
      mergeBytes,
    );
    this.slice = slice;
    return {
      standings: slice.standings,
      lastKey: (this.setup.isUnique || form === "ranks") && slice.bound ? this.keyOf(slice.bound) : undefined,
    };
  }

  /**
   * Finds an item in the one block that the cursor covers. If all come before the key, the key returned is
   * the last.
   */
  probeBlock(cursor: Cursor, target: ProbeTarget): { skip: number; payloadBytes: number; key: Uint8Array } {
    const { exports } = this.kernel;
    this.loadSlice([cursor], 0, "blocks");
    this.orderSlice();
    const keyAt = (position: number): Uint8Array => this.keyOf(exports.itemAt(Math.min(position, cursor.records - 1)));
    let skip = "skip" in target ? target.skip : 0;
    for (let high = cursor.records; "key" in target && skip < high; ) {
      const middle = (skip + high) >> 1;
      if (Buffer.compare(keyAt(middle), target.key) < Number(target.withTies)) skip = middle + 1;
      else high = middle;
    }
    return { skip, payloadBytes: exports.payloadBytesBefore(skip), key: keyAt(skip) };
  }

  /** Merges the slice into the front region. `previousKey` is the last key of the slice before. */
  mergeSlice(form: Form, previousKey: Uint8Array | undefined): Emitted & { dropped: Tally } {
    this.orderSlice();
    const dropped = this.dropDuplicates(previousKey);
    return { ...this.emitBatch(form, previousKey), dropped };
  }

  /** Writes the ordered batch at the start of the front region. */
  emitBatch(form: Form, previousKey?: Uint8Array): Emitted {
    const { exports } = this.kernel;
    const { front } = this.regions;
    const records = exports.batchCount();
    if (form !== "blocks") {
      const end =
        form === "ranks" ? exports.emitRanks(front, this.beginsWith(previousKey)) : exports.emitPayloads(front);
      return { records, blocks: 0, maxBlockWeight: 0, bytes: end - front, written: this.takeTally(records) };
    }
    let bytes = 0;
    const summary = this.emitBlocks(front, Number.POSITIVE_INFINITY, (all) => {
      bytes = all.length;
    });
    return { ...summary, bytes, written: NOTHING };
  }

  write(file: Descriptor, bytes: Uint8Array, position: number): void {
    writeAt(file, bytes, position);
  }

  private orderSlice(): void {
    const { exports } = this.kernel;
    const { front, back, words, spare } = this.regions;
    if (this.setup.isBare) exports.resetBatch(front, back, 0, 0, 0);
    else exports.resetBatch(words, spare, 0, 0, 0);
    this.slice?.fillBatch();
    exports.mergeBatch();
  }

  private stretchOf(bytes: number, place: Place): Stretch {
    return { start: this.regions.front, end: this.regions.front + bytes, place };
  }

  private takeTally(records: number): Tally {
    return { records, digest: this.kernel.exports.takeDigest() };
  }

  private keyOf(item: number): Uint8Array {
    const { bytes, exports } = this.kernel;
    if (this.setup.isBare) return new Uint8Array(bytes.subarray(item, item + 8)).reverse();
    return new Uint8Array(bytes.subarray(exports.keyOf(item), exports.payloadOf(item)));
  }

  private inspect(depth: BatchSteps["inspect"], placeOf: (position: number) => Place): Inspection {
    const { exports, bytes } = this.kernel;
    const descents = exports.countDescents(depth === "strict order");
    return {
      census: depth === "census" ? [...new Float64Array(bytes.buffer, exports.takeCensus(), CENSUS_LENGTH)] : undefined,
      descents,
      firstDescent: descents > 0 ? placeOf(exports.firstDescent()) : undefined,
      start: placeOf(0),
      firstKey: this.keyOf(exports.itemAt(0)),
      lastKey: this.keyOf(exports.itemAt(exports.batchCount() - 1)),
    };
  }

  private beginsWith(key: Uint8Array | undefined): boolean {
    return key !== undefined && Buffer.compare(key, this.keyOf(this.kernel.exports.itemAt(0))) === 0;
  }

  private dropDuplicates(previousKey: Uint8Array | undefined): Tally {
    const { exports } = this.kernel;
    const count = exports.batchCount();
    if (!this.setup.isUnique || count === 0) return NOTHING;
    exports.dropDuplicates(this.beginsWith(previousKey));
    return this.takeTally(count - exports.batchCount());
  }

  /** Frames the batch in blocks from `start` on, and hands them over whenever they pass `pieceBytes`. */
  private emitBlocks(start: number, pieceBytes: number, take: (piece: Uint8Array) => void): BlockSummary {
    const { bytes, exports } = this.kernel;
    const summary = { records: 0, blocks: 0, maxBlockWeight: 0 };
    const count = exports.batchCount();
    for (let top = start; summary.records < count; ) {
      exports.emitBlock(summary.records, top);
      const header = readBlockHeader(bytes, top, this.setup.isBare);
      summary.records += header.count;
      summary.blocks++;
      summary.maxBlockWeight = Math.max(summary.maxBlockWeight, header.weight);
      top += header.bytes;
      if (top - start <= pieceBytes && summary.records < count) continue;
      take(bytes.subarray(start, top));
      top = start;
    }
    return summary;
  }
}
