// V8 lets tens of megabytes of garbage pile up on each thread before it looks, which a small --mem
// cannot afford. These functions collect in good time.

import type * as V8 from "node:v8";
import type * as Vm from "node:vm";
import { loadNow } from "../package.js";

const GARBAGE_LIMIT_BYTES = 2 << 20;

type Collector = (options?: { type: "minor" }) => void;

let collector: Collector | undefined;

/** The flag only gives new contexts a `gc`. It is set late, because any change of flags slows the start of workers. */
function collect(extent: "young" | "all"): void {
  if (!collector) loadNow<typeof V8>("node:v8").setFlagsFromString("--expose-gc");
  collector ??= loadNow<typeof Vm>("node:vm").runInNewContext("gc") as Collector;
  if (extent === "young") collector({ type: "minor" });
  else collector();
}

let bufferBytes = 0;

/** Tells of a short-lived buffer, such as zlib makes for every piece. */
export function noteGarbage(bytes: number): void {
  bufferBytes += bytes;
  if (bufferBytes < GARBAGE_LIMIT_BYTES) return;
  bufferBytes = 0;
  collect("young");
}

let heapFloor = Number.POSITIVE_INFINITY;

/** Only a worker may collect "all": the main thread's heap may be a large program's. */
export function restrainHeap(extent: "young" | "all"): void {
  const { heapUsed } = process.memoryUsage();
  heapFloor = Math.min(heapFloor, heapUsed);
  if (heapUsed - heapFloor < GARBAGE_LIMIT_BYTES * (extent === "all" ? 2 : 1)) return;
  collect(extent);
  heapFloor = process.memoryUsage().heapUsed;
}
