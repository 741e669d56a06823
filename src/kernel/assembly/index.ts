// What TypeScript may call. ../exports.ts declares the same functions.

export { batchBytes, batchCount, configureBatch, openArena, resetBatch, takeDigest } from "./batch";
export { appendItems, blockIsIntact, countBefore, emitBlock, itemOfBlock } from "./blocks";
export { checksumBytes } from "./checksum";
export { addField, clearFields, extractFields, metNaT } from "./fields";
export { generateMessages, generateValues } from "./generate";
export {
  compareItems,
  countDescents,
  dropDuplicates,
  emitPayloads,
  firstDescent,
  itemAt,
  mergeBatch,
  payloadBytesBefore,
  sortBatch,
} from "./items";
export * from "./measure/index";
export { keyOf, payloadOf } from "./record";
export { emitNumbers } from "./record-sort";
export * from "./text/index";
export { closeStretch } from "./value-merge";
export { encodeValues } from "./values";
export { allowDistribution } from "./word-sort";

/** The first address that the kernels' own tables leave free. */
export function firstFreeAddress(): usize {
  return __heap_base;
}
