import { createHash, type Hash } from "node:crypto";
import { EnvironmentError } from "../errors.js";
import type { File } from "./disk.js";

/** Large enough to pay for a trip through the thread pool. */
const COPY_BYTES = 1 << 20;

/** SHA-1 serves as a checksum here: it is the quickest that Node has everywhere, and nobody is forging anything. */
export function createChecksum(): Hash {
  return createHash("sha1");
}

/** Output that waits in a file, and is verified when it is read back. */
export class Spool {
  bytes: number = 0;
  private readonly file: File;
  private readonly hash: Hash = createChecksum();

  constructor(file: File) {
    this.file = file;
  }

  async write(bytes: Uint8Array): Promise<void> {
    const writing = this.file.write(bytes, this.bytes);
    this.bytes += bytes.length;
    this.hash.update(bytes);
    await writing;
  }

  async replay(take: (bytes: Uint8Array) => Promise<void>): Promise<void> {
    const found = await hashRange(this.file, 0, this.bytes, createChecksum(), take);
    if (found === this.hash.digest("hex")) return;
    throw new EnvironmentError(
      `spooled output is damaged: its checksum is wrong; ${this.file.name}; check the disk, then run again`,
    );
  }
}

/** Hashes as much of the range as the file has, showing it to `take` piece by piece. */
export async function hashRange(
  file: File,
  start: number,
  end: number,
  hash: Hash,
  take?: (bytes: Uint8Array) => Promise<void>,
): Promise<string> {
  const buffer = Buffer.allocUnsafeSlow(Math.min(COPY_BYTES, end - start));
  for (let position = start; position < end; ) {
    const piece = buffer.subarray(0, await file.read(buffer.subarray(0, end - position), position));
    if (piece.length === 0) break;
    const taking = take?.(piece);
    hash.update(piece);
    await taking;
    position += piece.length;
  }
  return hash.digest("hex");
}
