/** The functions of assembly/measure/index.ts. */
export interface MeasureExports {
  setReading(kind: number, hasTag: boolean, bytes: number, rotation: bigint, direction: bigint): void;
  takeCensus(): number;
  emitRanks(target: number, firstIsTied: boolean): number;

  beginRanks(highUnit: number, lowUnit: number, least: number, greatest: number): void;
  takeRanks(ranks: number, count: number, steps: number): void;
  distinctKeys(): number;
  finishTieEntropy(): number;
  log2Factorial(count: number): number;
  histogram(): number;

  beginSplit(top: number, bottom: number): void;
  placePart(part: number, start: number, limit: number): void;
  partEnd(part: number): number;
  filledPart(): number;
  splitSteps(start: number, end: number): number;
  measureBlock(steps: number, spare: number, count: number, bits: number): void;
  inversionsOfPass(bit: number): bigint;
  sumOfPass(bit: number, sum: number): number;
  clearTotals(): void;
  exactLogDistance(steps: number, count: number): number;

  beginSampling(seed: bigint): void;
  sampledDistances(target: number): number;
}
