import type { Hash } from "node:crypto";
import { EnvironmentError } from "../errors.js";
import type { File } from "./disk.js";
import { createChecksum, hashRange } from "./hashing.js";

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
