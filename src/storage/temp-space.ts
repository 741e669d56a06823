import { EnvironmentError, UsageError } from "../errors.js";
import { showPath, showSize } from "../wording.js";
import { File, fileSystemOf, flags, optionally, remove, requireAccess, statPath } from "./disk.js";
import { privatePath, sweep } from "./owner.js";

/** The magic numbers of tmpfs and ramfs. */
const MEMORY_FILE_SYSTEMS = [0x01021994, 0x858458f6];
const SYSTEM_DIRECTORIES = ["/tmp", "/var/tmp"] as const;
const SHARED_MEMORY_DIRECTORY = "/dev/shm";
const SPILL_STEM = "runs";

function assertUsable(directory: string): boolean {
  const name = `the temp directory ${showPath(directory)}`;
  if (!statPath(directory, name).isDirectory()) throw new UsageError(`${name} is no directory; name one with -T`);
  requireAccess(directory, `write to ${name}`, flags.W_OK | flags.X_OK);
  return true;
}

function isInMemory(directory: string): boolean {
  return MEMORY_FILE_SYSTEMS.includes(optionally(() => fileSystemOf(directory).type) ?? 0);
}

/** The file loses its name at once, so it vanishes with the process, however that ends. */
function createNamelessFile(directory: string, name: string): File {
  const path = privatePath(directory, SPILL_STEM);
  const file = File.open(path, name, "wx+", 0o600);
  optionally(() => remove(path));
  return file;
}

/** How much may go into memory files: half of what is free there, since other programs need it too. */
export function memoryFileRoom(): number {
  if (!isInMemory(SHARED_MEMORY_DIRECTORY)) return 0;
  sweep(SHARED_MEMORY_DIRECTORY, SPILL_STEM);
  const space = optionally(() => fileSystemOf(SHARED_MEMORY_DIRECTORY));
  return space ? Math.floor((space.bavail * space.bsize) / 2) : 0;
}

export function createMemoryFile(): File {
  return createNamelessFile(SHARED_MEMORY_DIRECTORY, "shared memory");
}

/** Where runs spill. Nothing is chosen, and nothing warned of, until a spill is certain. */
export class TempSpace {
  private readonly requested: string | undefined;
  private readonly warn: (message: string) => void;
  private chosen: string | undefined;

  constructor(tempDir: string | undefined, warn: (message: string) => void) {
    // A wrong -T should fail tonight, not on the first night that the input is large.
    if (tempDir !== undefined) assertUsable(tempDir);
    this.requested = tempDir ?? (process.env.TMPDIR || undefined);
    this.warn = warn;
  }

  get directory(): string {
    if (this.chosen === undefined) {
      this.chosen = this.requested ?? this.chooseSystemDirectory();
      assertUsable(this.chosen);
      sweep(this.chosen, SPILL_STEM);
    }
    return this.chosen;
  }

  createFile(): File {
    return createNamelessFile(this.directory, `a temp file in ${showPath(this.directory)}`);
  }

  private chooseSystemDirectory(): string {
    const usable = SYSTEM_DIRECTORIES.filter((directory) => optionally(() => assertUsable(directory)));
    const onDisk = usable.find((directory) => !isInMemory(directory));
    if (onDisk) return onDisk;
    const directory = usable[0] ?? SYSTEM_DIRECTORIES[0];
    if (usable[0]) {
      this.warn(`${directory} is held in memory, so runs spilled there use memory beyond --mem; name a disk with -T`);
    }
    return directory;
  }
}

export interface SpaceNeed {
  directory: string;
  bytes: number;
  purpose: string;
  advice: string;
}

/** Fails before the work if a file system is certain to fill. Needs on the same file system add up. */
export function requireSpace(needs: SpaceNeed[]): void {
  const deviceOf = ({ directory }: SpaceNeed): bigint | undefined =>
    optionally(() => statPath(directory, directory).dev);
  for (const need of needs) {
    const sharing = needs.filter((other) => other === need || deviceOf(other) === deviceOf(need));
    const bytes = sharing.reduce((sum, other) => sum + other.bytes, 0);
    const space = optionally(() => fileSystemOf(need.directory));
    // Some network and user-space file systems report no size at all.
    if (!space?.blocks || bytes <= space.bavail * space.bsize) continue;
    throw new EnvironmentError(
      `not enough space for ${sharing.map(({ purpose }) => purpose).join(" and ")} in ${showPath(need.directory)}: ` +
        `${showSize(bytes)} needed, ${showSize(space.bavail * space.bsize)} free; ` +
        `free some, or ${sharing.map(({ advice }) => advice).join(" or ")}`,
    );
  }
}
