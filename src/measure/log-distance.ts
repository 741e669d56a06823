import type { Measure } from "./stats.js";
import { SPARE, type Sums, type Workbench } from "./workbench.js";

/** Of the normal distribution, for 95%. */
const DEVIATIONS = 1.96;

/** The count of inversions is exact, so only their mean weight is estimated, from the kernel's uniform sample. */
export function estimateLogDistance(bench: Workbench, sums: Sums, count: number): Measure {
  const inversions = Number(sums.inversions);
  if (inversions === 0) return { value: 0, exact: true };
  const weights = new Float64Array(bench.bytes.buffer, SPARE, bench.exports.sampledDistances(SPARE)).map(Math.log1p);
  const mean = weights.reduce((sum, weight) => sum + weight, 0) / weights.length;
  // One imagined sample of the greatest weight stands for rare, far inversions that the sample may have missed.
  const squares = weights.reduce((sum, weight) => sum + (weight - mean) ** 2, (Math.log(count) - mean) ** 2);
  const margin = (DEVIATIONS * Math.sqrt(squares)) / weights.length;

  // No distance is below one, and the mean of logarithms is at most the logarithm of the mean.
  const total = (weight: number): number =>
    inversions * Math.min(Math.max(weight, Math.LN2), Math.log1p(sums.distance / inversions));
  const rounding = 1e-12;
  return {
    value: total(mean),
    exact: false,
    interval: [total(mean - margin) * (1 - rounding), total(mean + margin) * (1 + rounding)],
  };
}
