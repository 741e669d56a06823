import { type File, optionally } from "./disk.js";
import { createMemoryFile, memoryFileRoom, type TempSpace } from "./temp-space.js";
import { Allocator, type Extent, type Volume, writeVolume } from "./volume.js";

/** Large enough that the room lost at a buffer's end is little, and well below the 2 GiB limit on a view. */
const BUFFER_BYTES = 1 << 30;

/** A smaller run is not worth a file. */
const MIN_MEMORY_FILE_RUN_BYTES = 1 << 20;

/** A volume and its bookkeeping. */
interface Shelf {
  kind: "memory file" | "buffer" | "spill file";
  allocator: Allocator;
  file?: File;
  /** Linux lets one thread at a time write to a file, so each lane has its own. */
  writer?: number;
  /** How much of the resident budget it holds. */
  residentBytes: number;
}

/**
 * Keeps runs in memory while they fit the budget, and the rest in a few nameless files. Memory is a
 * nameless file too where the system offers that: filling one takes no page faults, which for a buffer
 * can cost more than the sort.
 */
export class RunStore {
  spilledBytes: number = 0;
  private residentBytesLeft: number;
  /** Undefined until the first run that is worth a file. */
  private memoryFileBytesLeft: number | undefined;
  private readonly maxFileBytes: number;
  private readonly temp: TempSpace;
  private readonly shelves: Map<Volume, Shelf> = new Map();
  private isClosed: boolean = false;

  constructor(residentBytes: number, maxFileBytes: number, temp: TempSpace) {
    this.residentBytesLeft = residentBytes;
    this.maxFileBytes = maxFileBytes;
    this.temp = temp;
  }

  /** Stores a run of at most `bytes` through `write`, which may be called twice and tells where the run ended. */
  async put<Written extends { end: number }>(
    bytes: number,
    writer: number,
    write: (room: Extent) => Promise<Written>,
  ): Promise<Extent & Written> {
    const room = this.inMemoryFile(bytes, writer);
    const written = room && (await write(room).catch(() => undefined));
    if (room && written) return this.commit(room, written);
    // Other programs share that file system and may have filled it.
    if (room) this.memoryFileBytesLeft = 0;
    return this.putOnce(bytes, writer, write);
  }

  /** For a run that cannot be written again. */
  async putOnce<Written extends { end: number }>(
    bytes: number,
    writer: number,
    write: (room: Extent) => Promise<Written>,
  ): Promise<Extent & Written> {
    const room = this.inBufferOrSpillFile(bytes, writer);
    return this.commit(room, await write(room));
  }

  /** Room that the caller fills wholly, in its own way. */
  reserve(bytes: number): Extent {
    const room = this.inBufferOrSpillFile(bytes, 0);
    return this.commit(room, room);
  }

  /** Writes from the main thread, which must not block on a disk. */
  async write(volume: Volume, bytes: Uint8Array, position: number): Promise<void> {
    const file = this.shelves.get(volume)?.file;
    if (file) await file.write(bytes, position);
    else writeVolume(volume, bytes, position);
  }

  /** Nothing may be writing meanwhile. Extents that are not this store's are left alone. */
  async release(extents: readonly Extent[]): Promise<void> {
    for (const { volume, start, end } of extents) this.shelves.get(volume)?.allocator.giveBack(start, end);
    for (const volume of new Set(extents.map((extent) => extent.volume))) {
      const shelf = this.shelves.get(volume);
      if (shelf?.kind === "spill file") await shelf.file?.truncate(shelf.allocator.top);
    }
  }

  /** Forgets all runs, and keeps the memory that held them. */
  async clear(): Promise<void> {
    this.spilledBytes = 0;
    for (const { allocator, kind, file } of this.shelves.values()) {
      allocator.clear();
      if (kind === "spill file") await file?.truncate(0);
    }
  }

  /** Freeing gigabytes of pages takes a while, so the files close side by side. Nothing is lost if one fails to. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.allSettled([...this.shelves.values()].map(({ file }) => file?.close()));
  }

  private commit<Written extends { end: number }>(room: Extent, written: Written): Extent & Written {
    const shelf = this.shelves.get(room.volume);
    shelf?.allocator.giveBack(written.end, room.end);
    if (shelf?.kind === "spill file") this.spilledBytes += written.end - room.start;
    return { ...room, ...written };
  }

  private shelvesOf(kind: Shelf["kind"], writer: number | undefined): Shelf[] {
    return [...this.shelves.values()].filter((shelf) => shelf.kind === kind && shelf.writer === writer);
  }

  private takeFrom(kind: Shelf["kind"], writer: number | undefined, bytes: number): Extent | undefined {
    for (const { allocator } of this.shelvesOf(kind, writer)) {
      const extent = allocator.take(bytes);
      if (extent) return extent;
    }
    return undefined;
  }

  private inMemoryFile(bytes: number, writer: number): Extent | undefined {
    let shelf = this.shelvesOf("memory file", writer).at(0);
    if (!shelf && (bytes < MIN_MEMORY_FILE_RUN_BYTES || bytes > this.residentBytesLeft)) return undefined;
    this.memoryFileBytesLeft ??= memoryFileRoom();
    if (this.memoryFileBytesLeft === 0) return undefined;
    shelf ??= optionally(() => this.addFile("memory file", createMemoryFile, writer, this.maxFileBytes));
    const extent = shelf?.allocator.take(
      bytes,
      shelf.residentBytes + Math.min(this.residentBytesLeft, this.memoryFileBytesLeft),
    );
    if (!shelf || !extent) return undefined;
    const growth = Math.max(extent.end - shelf.residentBytes, 0);
    shelf.residentBytes += growth;
    this.residentBytesLeft -= growth;
    this.memoryFileBytesLeft -= growth;
    return extent;
  }

  private inBufferOrSpillFile(bytes: number, writer: number): Extent {
    const resident = this.takeFrom("buffer", undefined, bytes) ?? this.inNewBuffer(bytes);
    return resident ?? this.takeFrom("spill file", writer, bytes) ?? this.inNewSpillFile(bytes, writer);
  }

  private inNewBuffer(bytes: number): Extent | undefined {
    const held = this.shelvesOf("buffer", undefined).reduce((sum, shelf) => sum + shelf.residentBytes, 0);
    // Buffers grow by doubling, so that a few small runs leave the budget to the memory files.
    const capacity = Math.min(
      this.residentBytesLeft,
      Math.max(bytes, Math.min(held + MIN_MEMORY_FILE_RUN_BYTES, BUFFER_BYTES)),
    );
    // When the system refuses memory that the budget allows, spilling still works.
    const volume = capacity >= bytes ? optionally(() => new SharedArrayBuffer(capacity)) : undefined;
    if (!volume) return undefined;
    this.residentBytesLeft -= capacity;
    const allocator = new Allocator(volume, capacity);
    this.shelves.set(volume, { kind: "buffer", allocator, residentBytes: capacity });
    return allocator.take(bytes);
  }

  /** A run beyond `ulimit -f` gets a file of its own, and the system's own refusal. */
  private inNewSpillFile(bytes: number, writer: number): Extent {
    const shelf = this.addFile(
      "spill file",
      () => this.temp.createFile(),
      writer,
      Math.max(bytes, this.maxFileBytes),
    );
    return shelf.allocator.take(bytes) as Extent;
  }

  private addFile(kind: Shelf["kind"], create: () => File, writer: number, capacity: number): Shelf {
    if (this.isClosed) throw new Error("the run store is closed");
    const file = create();
    const volume = { fd: file.fd, name: file.name };
    const shelf = { kind, allocator: new Allocator(volume, capacity), file, writer, residentBytes: 0 };
    this.shelves.set(volume, shelf);
    return shelf;
  }
}
