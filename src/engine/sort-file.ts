import { openDataset } from "../formats/open.js";
import { productOf } from "../formats/product.js";
import type { MergeOptions } from "../options.js";
import type { Report } from "../report.js";
import { Scope } from "../scope.js";
import { Input } from "../storage/input.js";
import { Output } from "../storage/output.js";
import { ChunkFeed } from "./chunks.js";
import { Delivery } from "./delivery.js";
import { Context, Engine, workloadOf } from "./engine.js";
import { formRuns } from "./form-runs.js";
import { mergeSources, streamedChunkBytes } from "./merge-sources.js";
import { mergeRuns } from "./passes.js";
import { Receipt } from "./receipt.js";
import { requireRoom } from "./space.js";

function orderFiles(options: MergeOptions, areSorted: boolean): Promise<Report> {
  return Scope.run(options.signal, async (scope) => {
    const context = new Context(options, scope);
    const inputs = Input.list(options.inputs, scope);
    const receipt = await Receipt.open(options, scope);
    const output = await Output.open({ ...options, sha256: options.sha256 ?? true }, scope);
    const dataset = await openDataset(inputs, options);
    const product = productOf(dataset, options);
    const delivery = new Delivery(output, product, context);
    const write = delivery.write.bind(delivery);

    const workload = {
      ...workloadOf(dataset, product.payload, Boolean(options.unique)),
      isStreamed: areSorted,
    };
    const engine = await Engine.start(context, workload);
    const { ledger, store } = engine;
    const chunkBytes = areSorted ? streamedChunkBytes(engine, dataset.sources, Boolean(options.indices)) : undefined;
    requireRoom(engine, product, output.directory, chunkBytes === undefined);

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

    return receipt.publish(output, {
      format: product.format,
      records: ledger.written.records,
      runs: engine.runsFormed,
      mergePasses: engine.mergePasses,
      spilledBytes: store.spilledBytes,
      sharedMemoryBytes: store.sharedMemoryBytes,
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
