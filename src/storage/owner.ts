import { hostname } from "node:os";
import { join } from "node:path";
import { codeOf, linkTarget, listDirectory, optionally, readText, remove } from "./disk.js";
import { randomHex } from "./hashing.js";

/** In /proc/PID/stat, counted from the field after the command's name. */
const STATE_FIELD = 0;
const START_TIME_FIELD = 19;

const OWNER = /^([0-9a-f]{8})-(\d+)-(\d+)$/;
const PRIVATE_NAME = /^(.*)\.xisort-([\w-]+)-[0-9a-f]{16}\.tmp$/s;

/** FNV-1a. */
function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}

/** Stands for the set of processes whose numbers mean the same as ours: one host, one container. */
function hostTag(): string {
  const machine = optionally(() => readText("/etc/machine-id"));
  return shortHash(`${hostname()} ${machine} ${optionally(() => linkTarget("/proc/self/ns/pid"))}`);
}

function statusOf(pid: number): string[] | undefined {
  const status = optionally(() => readText(`/proc/${pid}/stat`));
  return status?.slice(status.lastIndexOf(")") + 2).split(" ");
}

let ownTag: string | undefined;

/** Names this process: its host, its number and, because numbers are reused, its start time. */
export function ownerTag(): string {
  ownTag ??= `${hostTag()}-${process.pid}-${statusOf(process.pid)?.[START_TIME_FIELD] ?? 0}`;
  return ownTag;
}

/** Nothing can be known of a process on another host. */
export function ownerState(tag: string): "alive" | "dead" | "elsewhere" {
  const [, host, pid, startTime] = OWNER.exec(tag) ?? [];
  if (!host || !ownerTag().startsWith(host)) return "elsewhere";
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (codeOf(error) === "ESRCH") return "dead";
  }
  const status = statusOf(Number(pid));
  const isAnother = status && startTime !== "0" && status[START_TIME_FIELD] !== startTime;
  return isAnother || status?.[STATE_FIELD] === "Z" ? "dead" : "alive";
}

/** An unguessable path that tells whose it is. `stem` says what it is for. */
export function privatePath(directory: string, stem: string): string {
  return join(directory, `${stem}.xisort-${ownerTag()}-${randomHex(8)}.tmp`);
}

/** The owner's tag, if the name is that of a private file with this stem, or with any. */
export function ownerOf(name: string, stem: string | undefined): string | undefined {
  const [, found, owner] = PRIVATE_NAME.exec(name) ?? [];
  return found === (stem ?? found) ? owner : undefined;
}

/** Removes the private files, with this stem or with any, that dead processes of this host left behind. */
export function sweep(directory: string, stem?: string): void {
  for (const name of optionally(() => listDirectory(directory)) ?? []) {
    const owner = ownerOf(name, stem);
    if (owner && ownerState(owner) === "dead") optionally(() => remove(join(directory, name)));
  }
}
