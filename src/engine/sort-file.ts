import { openDataset } from "../formats/open.js";
import { type Product, productOf } from "../formats/product.js";
import { PAYLOAD_INDEX, PAYLOAD_RECORD } from "../kernel/constants.js";
import type { MergeOptions } from "../options.js";
import type { Report } from "../report.js";
import { Scope } from "../scope.js";
import { Input } from "../storage/input.js";
import { Output } from "../storage/output.js";
import { requireSpace, type SpaceNeed } from "../storage/temp-space.js";
import { ChunkFeed } from "./chunks.js";
import { Delivery } from "./delivery.js";
import { Context, Engine, growthOf, type Workload, workloadOf } from "./engine.js";
import { formRuns } from "./form-runs.js";
import { mergeSources, streamedChunkBytes } from "./merge-sources.js";
import { mergeRuns } from "./passes.js";
import { Receipt } from "./receipt.js";

/** The least that the runs and the output will take: refusing work that would have fitted is the worse mistake. */
export function leastBytes(workload: Workload, product: Product): { runs: number; output: number } {
  const { inputBytes = 0, layout, isUnique } = workload;
  const isFixed = layout.kind === "fixed";
  if (isUnique) return { runs: 0, output: 0 };
  if (product.payload === PAYLOAD_RECORD)
    return { runs: inputBytes * (isFixed ? growthOf(workload) : 1), output: inputBytes };
  if (!isFixed || product.payload !== PAYLOAD_INDEX) return { runs: 0, output: 0 };
  return {
    runs: inputBytes * growthOf(workload),
    output: (inputBytes / layout.recordBytes) * BigUint64Array.BYTES_PER_ELEMENT,
  };
}

export function outputNeeds({ directory }: Output, bytes: number): SpaceNeed[] {
  return directory === undefined
    ? []
    : [{ directory, bytes, purpose: "the output", advice: "move the output with -o" }];
}

function requireRoom(engine: Engine, product: Product, output: Output, keepsAllRuns: boolean): void {
  const least = leastBytes(engine.workload, product);
  const needs = outputNeeds(output, least.output);
  const bytes = keepsAllRuns ? least.runs - engine.budget.residentBytes : 0;
  if (bytes > 0)
    needs.unshift({
      directory: engine.context.temp.directory,
      bytes,
      purpose: "temp files",
      advice: "move the temp files with -T",
    });
  requireSpace(needs);
}

function orderFiles(options: MergeOptions, areSorted: boolean): Promise<Report> {
  return Scope.run(options.signal, async (scope) => {
    const context = new Context(options, scope);
    const inputs = Input.list(options.inputs, scope);
    const receipt = await Receipt.open(options, scope);
    const output = await Output.open({ ...options, sha256: options.sha256 ?? true }, scope);
    const dataset = await openDataset(inputs, options);
    const product = productOf(dataset, options);
    const delivery = new Delivery(output, product, context);
    const write = (bytes: Uint8Array): Promise<void> => delivery.write(bytes);

    const workload = {
      ...workloadOf(dataset, product.payload, Boolean(options.unique)),
      isStreamed: areSorted,
    };
    const engine = await Engine.start(context, workload);
    const { ledger, store } = engine;
    const chunkBytes = areSorted
      ? streamedChunkBytes(engine, dataset.sources, Boolean(options.indices))
      : undefined;
    requireRoom(engine, product, output, chunkBytes === undefined);

    if (areSorted) await mergeSources(engine, dataset.sources, chunkBytes, write);
    else {
      const feed = new ChunkFeed(engine, dataset.sources, {
        advance: context.track("sorting", workload.inputBytes),
      });
      const runs = await formRuns(engine, feed, { steps: { sort: true } });
      if (!workload.isUnique) delivery.expect(ledger.read.records);
      await mergeRuns(engine, runs, "payloads", write);
    }
    ledger.assertBalanced();
    await delivery.finish(ledger.written.records);

    // The runs are freed while the output is flushed.
    void store.close();
    return receipt.publish(output, {
      format: product.format,
      records: ledger.written.records,
      runs: engine.runsFormed,
      mergePasses: engine.mergePasses,
      spilledBytes: store.spilledBytes,
    });
  });
}

/** Sorts from start to end in this process. */
export function sortInOneGo(options: MergeOptions): Promise<Report> {
  return orderFiles(options, false);
}

/** Merges sorted inputs into the bytes that `sortFile` gives for them. Rejects if one is not sorted. */
export function mergeFiles(options: MergeOptions): Promise<Report> {
  return orderFiles(options, true);
}
