// A merge goes slice by slice, and each slice is a lane's window of blocks. Which blocks is decided by
// a min-heap on (last key loaded, run index): the run on top is the one that would run dry first, so
// its next block comes next. When the window is full, the top is the slice's bound. Nothing still
// unloaded comes before it, and the slice is everything up to it. Ties are cut by run index, so slices
// are stable and stay this size even when all keys are equal.

import { InputError } from "../errors.js";
import { BLOCK_HEADER_BYTES, BLOCK_LAST_AT } from "../kernel/constants.js";
import type { Kernel } from "../kernel/kernel.js";
import { readVolume } from "../storage/volume.js";
import { MinHeap } from "./heap.js";
import { type BlockHeader, type Cursor, damagedRun, readBlockHeader, type Standing } from "./run.js";

interface LoadedBlock {
  address: number;
  /** In the volume. */
  position: number;
  header: BlockHeader;
  /** The items that the cursor covers. */
  first: number;
  end: number;
}

/** One run's part in a slice. */
interface Feed {
  index: number;
  cursor: Cursor;
  blocks: LoadedBlock[];
  unloadedRecords: number;
  nextPosition: number;
  nextHeader: BlockHeader | undefined;
  /** The address of the last item loaded. */
  lastItem: number;
}

export class Slice {
  /** The address of the slice's last item; undefined if it takes all that the cursors have left. */
  readonly bound: number | undefined;
  private readonly kernel: Kernel;
  private readonly isBare: boolean;
  private readonly feeds: Feed[];
  private top: number;
  private weight: number = 0;

  /** Loads blocks from `window` on: one of every run, for which there must be room, and more up to `targetBytes`. */
  constructor(
    kernel: Kernel,
    isBare: boolean,
    cursors: Cursor[],
    window: number,
    targetBytes: number,
    maxBytes: number,
  ) {
    this.kernel = kernel;
    this.isBare = isBare;
    this.top = window;
    this.feeds = cursors.map((cursor, index) => ({
      index,
      cursor,
      blocks: [],
      unloadedRecords: cursor.records,
      nextPosition: cursor.start,
      nextHeader: undefined,
      lastItem: 0,
    }));
    const live = this.feeds.filter((feed) => feed.unloadedRecords > 0);
    if (!live.every((feed) => this.loadBlock(feed, maxBytes))) {
      throw new InputError("the rows are too long to merge this many inputs at once; raise --mem, or give --fan-in 2");
    }

    const mayGoOn = (feed: Feed): boolean => feed.unloadedRecords > 0 || feed.cursor.continues;
    const { compareItems } = kernel.exports;
    const heap = new MinHeap(
      live.filter(mayGoOn),
      (left, right) => compareItems(left.lastItem, right.lastItem) || left.index - right.index,
    );
    while (heap.least && heap.least.unloadedRecords > 0 && this.loadBlock(heap.least, targetBytes)) {
      if (mayGoOn(heap.least)) heap.reorder();
      else heap.removeLeast();
    }
    this.bound = heap.least?.lastItem;
    if (heap.least) this.cutAt(heap.least);
  }

  /** Where the next slice begins. */
  get standings(): Standing[] {
    return this.feeds.map(({ cursor, blocks }) => {
      const last = blocks.at(-1);
      const records = blocks.reduce((left, { first, end }) => left - (end - first), cursor.records);
      if (!last) return { records, start: cursor.start, skip: cursor.skip };
      if (last.end < last.header.count) return { records, start: last.position, skip: last.end };
      return { records, start: last.position + last.header.bytes, skip: 0 };
    });
  }

  /** Adds the slice's items to the kernel's batch, run after run. */
  fillBatch(): void {
    const { exports } = this.kernel;
    for (const { blocks } of this.feeds) {
      for (const { address, first, end } of blocks) exports.appendItems(address, first, end);
      if (this.isBare) exports.closeStretch();
    }
  }

  /** A run's earlier blocks were loaded for being least, so only its last can reach past the bound. */
  private cutAt(bounding: Feed): void {
    for (const { index, blocks } of this.feeds) {
      const last = blocks.at(-1);
      if (!last) continue;
      const before = this.kernel.exports.countBefore(last.address, bounding.lastItem, index <= bounding.index);
      last.end = Math.max(last.first, Math.min(last.end, before));
    }
  }

  /** False if the block would take the window past `limit`. */
  private loadBlock(feed: Feed, limit: number): boolean {
    const { bytes: memory, exports } = this.kernel;
    const { cursor, nextPosition: position } = feed;
    const address = this.top;
    const read = (bytes: number): void => {
      const isWhole =
        position + bytes <= cursor.end &&
        readVolume(cursor.volume, memory.subarray(address, address + bytes), position) === bytes;
      if (!isWhole) throw damagedRun(cursor.volume, position);
    };
    if (!feed.nextHeader) read(BLOCK_HEADER_BYTES);
    const header = feed.nextHeader ?? readBlockHeader(memory, address, this.isBare);
    if (header.bytes <= BLOCK_HEADER_BYTES || header.weight > cursor.maxBlockWeight) {
      throw damagedRun(cursor.volume, position);
    }
    if (this.weight + header.weight > limit) return false;

    // The next block's header comes along, which saves it a system call.
    const hasNext = position + header.bytes < cursor.end;
    read(header.bytes + (hasNext ? BLOCK_HEADER_BYTES : 0));
    const isIntact =
      readBlockHeader(memory, address, this.isBare).bytes === header.bytes && exports.blockIsIntact(address);
    if (!isIntact) throw damagedRun(cursor.volume, position);

    const first = feed.blocks.length === 0 ? cursor.skip : 0;
    const end = Math.min(header.count, first + feed.unloadedRecords);
    feed.blocks.push({ address, position, header, first, end });
    feed.unloadedRecords -= end - first;
    feed.lastItem = address + memory.readUInt32LE(address + BLOCK_LAST_AT);
    feed.nextPosition += header.bytes;
    feed.nextHeader = hasNext ? readBlockHeader(memory, address + header.bytes, this.isBare) : undefined;
    this.top += header.bytes;
    this.weight += header.weight;
    return true;
  }
}
