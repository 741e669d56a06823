import { showFloat } from "../formats/number-text.js";
import { showInstant } from "../measure/quantiles.js";
import type { Histogram, Measure, Stats, TracePoint } from "../measure/stats.js";
import { quote } from "../wording.js";

const BAR_WIDTH = 40;

const CENSUS_LABELS = {
  negativeNaN: "-NaN",
  positiveNaN: "+NaN",
  signallingNaN: "signalling NaN",
  negativeInfinity: "-inf",
  positiveInfinity: "+inf",
  negativeZero: "-0",
  positiveZero: "+0",
  subnormal: "subnormal",
  missing: "missing",
};

const CURVED_LABELS = {
  distance: "distance",
  distanceSquared: "distance^2",
  logDistance: "ln(1 + distance)",
  gap: "gap",
  gapSquared: "gap^2",
};

function grouped(count: number | string): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

function rounded(value: number, digits: number = 6): string {
  const short = Number(value.toPrecision(digits));
  if (Number.isInteger(value) && Math.abs(value) < 1e15) return grouped(value);
  return Number.isFinite(short) && Math.abs(short) >= 10 ** digits ? short.toExponential() : showFloat(short);
}

function showMeasure({ value, interval }: Measure): string {
  return interval
    ? `about ${rounded(value, 4)} (95%: ${interval.map((end) => rounded(end, 4)).join(" to ")})`
    : rounded(value);
}

/** Any share above nothing shows. */
function bar(share: number): string {
  return "#".repeat(Math.ceil(share * BAR_WIDTH));
}

/** All but the last column are aligned; `alignsRight` tells how. */
function table(rows: string[][], alignsRight: boolean): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const align = (cell: string, column: number): string =>
    alignsRight ? cell.padStart(widthOf(column)) : cell.padEnd(widthOf(column));
  return rows.map((row) => `  ${[...row.slice(0, -1).map(align), row.at(-1)].join("  ")}`.trimEnd());
}

function histogramRows({ from, to, counts }: Histogram, isTime: boolean): string[][] {
  const shown = from === to ? counts.slice(0, 1) : counts;
  // Edges that share a large offset need more digits to differ.
  const digits = Math.min(3 + Math.max(Math.ceil(Math.log10(Math.max(-from, to) / (to - from)) || 0), 0), 17);
  return shown.map((count, bin) => {
    const edge = from * (1 - bin / counts.length) + to * (bin / counts.length);
    const label = isTime ? showInstant(Math.floor(edge), 0) : showFloat(Number(edge.toPrecision(digits)));
    return [label, grouped(count), bar(count / Math.max(...counts))];
  });
}

function traceRows(trace: TracePoint[]): string[][] {
  const most = Number(trace[0]?.inversions) || 1;
  return trace.map(({ pass, inversions }) => [String(pass), grouped(inversions), bar(Number(inversions) / most)]);
}

/** For a person, in plain ASCII apart from the user's own text. */
export function showStats(stats: Stats, isTime: boolean): string {
  const order = [
    ["records", grouped(stats.count)],
    ["distinct keys", grouped(stats.distinct)],
    ["ascending runs", grouped(stats.ascendingRuns)],
    ["inversions", grouped(stats.inversions)],
    [
      "sortedness",
      `${Number(stats.sortedness.toPrecision(stats.sortedness > 0.9999 ? 15 : 6))} (1 sorted, 0.5 random, 0 reversed)`,
    ],
    ["tie entropy", `${rounded(stats.tieEntropyBits)} bits`],
    ["permutation entropy", `${rounded(stats.permutationEntropyBits)} bits`],
  ];
  const curved = Object.entries(CURVED_LABELS).flatMap(([name, label]) => {
    const measure = stats.curved[name as keyof typeof CURVED_LABELS];
    return measure ? [[label, showMeasure(measure)]] : [];
  });
  const census = Object.entries(CENSUS_LABELS)
    .map(([name, label]) => [label, grouped(stats.census[name as keyof typeof CENSUS_LABELS])])
    .filter(([, count]) => count !== "0");
  const quantiles = Object.entries(stats.quantiles ?? {}).map(([name, value]) => [
    name,
    typeof value === "number" ? showFloat(value) : stats.histogram ? value : quote(value),
  ]);
  const sections: [title: string, lines: string[]][] = [
    ["Order", table(order, false)],
    ["Inversions weighted by", table(curved, false)],
    ["Special values", table(census, false)],
    ["Quantiles", table(quantiles, false)],
    ["Values from", table(stats.histogram ? histogramRows(stats.histogram, isTime) : [], true)],
    ["Inversions after each merge pass", table(traceRows(stats.trace ?? []), true)],
  ];
  return sections.flatMap(([title, lines]) => (lines.length > 0 ? [`${title}\n${lines.join("\n")}\n`] : [])).join("\n");
}
