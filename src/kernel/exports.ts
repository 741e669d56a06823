import type { MeasureExports } from "./measure.js";
import type { TextExports } from "./text.js";

/** WebAssembly returns a boolean as 0 or 1. */
export type Flag = 0 | 1;

/** The functions of assembly/index.ts, each described where it is defined. Addresses are numbers. */
export interface KernelExports extends TextExports, MeasureExports {
  firstFreeAddress(): number;
  allowDistribution(allowed: boolean): void;

  configureBatch(isBare: boolean, payload: number): void;
  resetBatch(words: number, spare: number, addresses: number, maxCount: number): void;
  openArena(start: number, end: number, maxRecordBytes: number, firstIndex: number): void;
  batchCount(): number;
  batchBytes(): number;
  takeDigest(): bigint;

  clearFields(): void;
  addField(
    kind: number,
    offset: number,
    bytes: number,
    bigEndian: boolean,
    refusesNaT: boolean,
    negativeMask: bigint,
    signFlip: bigint,
    rotation: bigint,
    direction: bigint,
  ): void;
  extractFields(start: number, end: number, recordBytes: number): number;
  metNaT(): Flag;
  encodeValues(source: number, count: number): void;

  itemAt(position: number): number;
  keyOf(record: number): number;
  payloadOf(record: number): number;
  compareItems(left: number, right: number): number;
  sortBatch(): void;
  mergeBatch(): void;
  countDescents(withTies: boolean): number;
  firstDescent(): number;
  dropDuplicates(firstIsSeen: boolean): void;
  payloadBytesBefore(position: number): number;
  emitNumbers(target: number): number;
  emitPayloads(target: number): number;

  checksumBytes(start: number, bytes: number): bigint;
  emitBlock(first: number, block: number): void;
  blockIsIntact(block: number): Flag;
  countBefore(block: number, bound: number, withTies: boolean): number;
  itemOfBlock(block: number, position: number): number;
  appendItems(block: number, first: number, end: number): void;
  closeStretch(): void;

  generateValues(kind: number, seed: bigint, first: number, count: number, total: number, target: number): void;
  generateMessages(seed: bigint, first: number, count: number, target: number): void;
}
