import { createHash, type Hash } from "node:crypto";
import { EnvironmentError } from "../errors.js";
import type { File } from "./disk.js";

/** Large enough to pay for a trip through the thread pool. */
const COPY_BYTES = 1 << 20;

/** SHA-1 serves as a checksum here: it is the quickest that Node has everywhere, and nobody is forging anything. */
function createChecksum(): Hash {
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

  get checksum(): string {
    return this.hash.copy().digest("hex");
  }

  async write(bytes: Uint8Array): Promise<void> {
    const writing = this.file.write(bytes, this.bytes);
    this.bytes += bytes.length;
    this.hash.update(bytes);
    await writing;
  }

  async replay(take: (bytes: Uint8Array) => Promise<void>): Promise<void> {
    if ((await checksumFile(this.file, take)) === this.checksum) return;
    throw new EnvironmentError(
      `spooled output is damaged: its checksum is wrong; ${this.file.name}; check the disk, then run again`,
    );
  }
}

/** Reads a whole file, showing it to `take` piece by piece. Returns the checksum that a spool of it would have. */
export async function checksumFile(file: File, take?: (bytes: Uint8Array) => Promise<void>): Promise<string> {
  const hash = createChecksum();
  const buffer = Buffer.allocUnsafeSlow(COPY_BYTES);
  for (let position = 0; ; ) {
    const piece = buffer.subarray(0, await file.read(buffer, position));
    if (piece.length === 0) return hash.digest("hex");
    const taking = take?.(piece);
    hash.update(piece);
    await taking;
    position += piece.length;
  }
}
