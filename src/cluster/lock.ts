// Each run announces itself with a file of its own, then looks for others. So a dead run's lock never
// has to be taken over, which no two runs could do safely at once.

import { join } from "node:path";
import { UsageError } from "../errors.js";
import type { Scope } from "../scope.js";
import { File, listDirectory, optionally, remove, statIfThere, touch } from "../storage/disk.js";
import { ownerOf, ownerState, privatePath } from "../storage/owner.js";
import { showPath } from "../wording.js";

const LOCK_STEM = ".lock";

/** A run on another host counts as live while it keeps touching its lock. The margin covers clocks and NFS caches. */
const HEARTBEAT_MILLISECONDS = 20_000;
const STALE_MILLISECONDS = 180_000;

/** The paths of the live runs' locks. */
export function liveLocks(directory: string): string[] {
  return listDirectory(directory).flatMap((name) => {
    const owner = ownerOf(name, LOCK_STEM);
    const state = owner && ownerState(owner);
    const path = join(directory, name);
    const isFresh = (): boolean => Date.now() - Number(statIfThere(path, name)?.mtimeMs ?? 0) < STALE_MILLISECONDS;
    return state === "alive" || (state === "elsewhere" && isFresh()) ? [path] : [];
  });
}

/** Holds the directory until the scope ends. */
export async function lock(directory: string, scope: Scope): Promise<void> {
  const path = privatePath(directory, LOCK_STEM);
  scope.undo(() => remove(path));
  await File.open(path, `the work directory ${showPath(directory)}`, "wx", 0o600).close();
  if (liveLocks(directory).some((other) => other !== path)) {
    throw new UsageError(
      `the work directory ${showPath(directory)} is in use by another xisort; wait for it, or name another directory`,
    );
  }
  for (const name of listDirectory(directory)) {
    if (ownerOf(name, LOCK_STEM) && join(directory, name) !== path) optionally(() => remove(join(directory, name)));
  }
  const heartbeat = setInterval(() => optionally(() => touch(path)), HEARTBEAT_MILLISECONDS).unref();
  scope.defer(() => clearInterval(heartbeat));
}
