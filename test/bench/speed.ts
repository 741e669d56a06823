import { printHead, printRow, showPeak, showSeconds, xisort } from "./harness.js";
import { DISTRIBUTIONS, writeValues } from "./inputs.js";
import * as peers from "./peers.js";

const UNFLUSHED = ["--no-fsync"];
const LIMITED = ["--mem", "256M"];

/**
 * Each group races its contestants, and returns comparisons: `required` is the least ratio of the peer's
 * time to xisort's.
 */
export const GROUPS = {
  memory(bench) {
    const input = bench.generated("normal", 1e8);
    const [ours, numpy, single] = bench.race([
      bench.sorting(input, [], UNFLUSHED),
      peers.numpySort(bench, input),
      bench.sorting(input, [], [...UNFLUSHED, "-j", 1]),
    ]);
    return [
      { work: "100M float64, in memory", ours, peer: numpy, required: 1, isCharted: true },
      {
        work: "the same, all threads against one",
        ours,
        peer: { ...single, name: "xisort -j 1" },
        required: 1.7,
      },
    ];
  },

  merge(bench) {
    const input = bench.generated("normal", 1e8);
    const [ours, peer] = bench.race(
      [
        bench.sorting(input, [], [...UNFLUSHED, "--algorithm", "merge", "-j", 1]),
        peers.standardSort(bench, "stable", input),
      ],
      3,
    );
    return [{ work: "100M float64, --algorithm merge -j 1", ours, peer, required: 2.5, isCharted: true }];
  },

  external(bench) {
    const [input, tenth] = [5e8, 5e7].map((count) => bench.generated("normal", count));
    const [ours, flushed, copies, small, stxxl] = bench.race([
      bench.sorting(input, [], [...LIMITED, ...UNFLUSHED]),
      bench.sorting(input, [], LIMITED),
      peers.twoCopies(bench, input),
      bench.sorting(tenth, [], [...LIMITED, ...UNFLUSHED]),
      peers.stxxl(bench, input, 256),
    ]);
    bench.drop(input, tenth);
    return [
      { work: "4 GB of float64 under 256M", ours, peer: stxxl, required: 6, isCharted: true },
      { work: "the same, flushed", ours: flushed, peer: copies, required: 1 / 1.5, isCharted: true },
      {
        work: "the same, against a tenth of it",
        ours,
        peer: { ...small, name: "xisort on 400 MB" },
        required: 1 / 13,
      },
    ];
  },

  csv(bench) {
    const input = bench.generated("trades", 1e7);
    const orders = [
      ["price", ["price"], 2],
      ["a 17-digit float", ["score"], 2],
      ["a text column", ["symbol"], 1.5],
      ["two keys", ["symbol", "price:desc"], 1.5],
    ];
    return orders.flatMap(([label, keys, required]) => {
      const [ours, ...others] = bench.race([
        bench.sorting(
          input,
          keys.flatMap((key) => ["-k", key]),
          [...LIMITED, ...UNFLUSHED],
        ),
        peers.duckdb(bench, input, keys.join(", ").replace(":", " ")),
        ...(label === "price" ? [peers.gnuSort(bench, input, "-k3,3n")] : []),
      ]);
      return others.map((peer, index) => ({
        work: `10M CSV rows under 256M, by ${label}`,
        ours,
        peer,
        required: index ? 3 : required,
        isCharted: true,
      }));
    });
  },

  "csv-scaling"(bench) {
    const inputs = [5e7, 5e6].map((count) => bench.generated("trades", count));
    const [ours, small] = bench.race(
      inputs.map((input) => bench.sorting(input, ["-k", "price"], [...LIMITED, ...UNFLUSHED])),
      3,
    );
    bench.drop(...inputs);
    return [
      {
        work: "50M CSV rows under 256M, against a tenth",
        ours,
        peer: { ...small, name: "xisort on 5M" },
        required: 1 / 13,
      },
    ];
  },

  distributions(bench) {
    const inputs = Object.entries(DISTRIBUTIONS).map(([name, valueAt]) =>
      bench.input(name, (path) => writeValues(path, 1e8, valueAt)),
    );
    const [normal, ...others] = bench.race(
      [bench.generated("normal", 1e8), ...inputs].map((input) =>
        bench.sorting(input, ["--format", "binary"], UNFLUSHED),
      ),
    );
    bench.drop(...inputs);
    const peer = { ...normal, name: "xisort on normal" };
    return others.map((ours, index) => ({
      work: `100M float64, ${Object.keys(DISTRIBUTIONS)[index]}`,
      ours,
      peer,
      required: 1 / 1.5,
    }));
  },

  records(bench) {
    const input = bench.generated("messages", 1e7);
    const [ours, peer] = bench.race([
      bench.sorting(input, ["--record-size", 64, "-k", "8:f64"], UNFLUSHED),
      peers.numpyMessages(bench, input),
    ]);
    bench.drop(input);
    return [{ work: "10M 64-byte messages", ours, peer, required: 2, isCharted: true }];
  },

  library(bench) {
    const input = bench.generated("normal", 1e6);
    const call = (name, label) => ({
      name: label,
      command: [process.execPath, peers.peerFile("library.mjs"), name, input],
      timesItself: true,
    });
    const [sort, builtin, argsort, numpy] = bench.race(
      [call("sort"), call("builtin", "Float64Array sort"), call("argsort"), peers.numpyArgsort(input)],
      3,
    );
    return [
      { work: "library sort of 1M", ours: sort, peer: builtin, required: 8 },
      {
        work: "library argsort of 1M",
        ours: argsort,
        peer: { ...numpy, name: "NumPy, stable" },
        required: 2,
      },
    ];
  },

  stats(bench) {
    const input = bench.generated("normal", 1e7);
    const [ours, sort] = bench.race([{ command: xisort("stats", input) }, bench.sorting(input, [], [])]);
    return [{ work: "stats on 10M float64", ours, peer: { ...sort, name: "xisort sort" }, required: 1 / 10 }];
  },

  startup(bench) {
    const [values, table, node] = bench.race(
      [
        bench.sorting(bench.generated("normal", 128), [], []),
        bench.sorting(bench.generated("trades", 27), ["-k", "price"], []),
        { name: "node -e 0", command: [process.execPath, "-e", "0"] },
      ],
      41,
    );
    return [
      { work: "a 1 KB file of float64", ours: values, peer: node, required: 1 / 2 },
      { work: "a 1 KB CSV file", ours: table, peer: node, required: 1 / 2 },
    ];
  },
};

export const showRatio = (ratio) =>
  ratio >= 1 ? `${ratio.toFixed(2)}x as fast` : `${(1 / ratio).toFixed(2)}x the time`;

export function measureSpeed(bench, names) {
  printHead("work", "xisort", "peak", "against", "time", "peak", "ratio", "target");
  return names.flatMap((name) =>
    GROUPS[name](bench).map((comparison) => {
      const { work, ours, peer, required } = comparison;
      const ratio = peer.seconds / ours.seconds;
      const target = `${required >= 1 ? `${required}x` : `within ${Number((1 / required).toFixed(1))}x`}${ratio < required ? ", MISSED" : ""}`;
      const against = peer.missing
        ? [`skipped: ${peer.missing}`, "", "", ""]
        : [showSeconds(peer.seconds), showPeak(peer.peakBytes), showRatio(ratio), target];
      printRow(work, showSeconds(ours.seconds), showPeak(ours.peakBytes), peer.name, ...against);
      return { ...comparison, isMissed: ratio < required };
    }),
  );
}
