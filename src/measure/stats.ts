export interface Measure {
  /** Infinity if it is beyond a float's range. */
  value: number;
  exact: boolean;
  /** 95%, of an estimate. */
  interval?: [low: number, high: number];
}

/** Sums over the inversions, where d is the distance of the two records and g the difference of their values. */
export interface Curved {
  /** d */
  distance: Measure;
  /** d² */
  distanceSquared: Measure;
  /** ln(1 + d) */
  logDistance: Measure;
  /** g, over pairs of finite values. Null unless there is a single key of numbers or times. */
  gap: Measure | null;
  /** g², likewise. */
  gapSquared: Measure | null;
}

/** Of the first key. Signalling NaNs are also counted under their sign. */
export interface Census {
  negativeNaN: number;
  positiveNaN: number;
  signallingNaN: number;
  negativeInfinity: number;
  positiveInfinity: number;
  negativeZero: number;
  positiveZero: number;
  subnormal: number;
  missing: number;
}

/** Values that occur, by nearest rank, of the first key without its NaNs and missing values. */
export type Quantiles = Record<"min" | "p01" | "p05" | "p25" | "p50" | "p75" | "p95" | "p99" | "max", number | string>;

/** The finite values of the first key, in bins of equal width. */
export interface Histogram {
  from: number;
  to: number;
  counts: number[];
}

/** The disorder left after a pass of a bottom-up merge sort. Pass 0 is the input. */
export interface TracePoint {
  pass: number;
  inversions: string;
  sortedness: number;
  /** The three measures of distance are null beyond 262,144 records. */
  curved: { [Name in keyof Curved]: Measure | null };
}

export interface Stats {
  count: number;
  distinct: number;
  ascendingRuns: number;
  /** In decimal, because it outgrows 2^53. */
  inversions: string;
  sortedness: number;
  tieEntropyBits: number;
  permutationEntropyBits: number;
  census: Census;
  quantiles: Quantiles | null;
  histogram: Histogram | null;
  curved: Curved;
  trace?: TracePoint[];
}

export interface MeasureOptions {
  /** Also measure after each pass of a merge sort. */
  trace?: boolean;
  /** Of the estimates. Default: 0. */
  seed?: number | bigint;
}
