// The results table of arXiv:2505.11927, and its checks of reproducibility.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { seeded } from "../support/random.js";
import { printHead, printRow, run, showSeconds, xisort } from "./harness.js";
import * as peers from "./peers.js";

const UNFLUSHED = ["--no-fsync"];

/** The built-in sort takes a third of a second a step, so the baseline runs only this many. */
const BASELINE_STEPS = 20;

/** One value in a hundred is a NaN with a payload or a zero, of either sign. */
function pricesWithSpecials(bench) {
  return bench.input("prices-with-specials", (path) => {
    const words = new BigUint64Array(new Uint8Array(readFileSync(bench.generated("prices", 1e7))).buffer);
    const random = seeded(1);
    for (let index = 0; index < words.length; index += 100) {
      words[index] = random.below(2) ? random.bits() | (0x7ffn << 52n) | 1n : random.bits() & (1n << 63n);
    }
    writeFileSync(path, words);
  });
}

const particles = (sorter, steps) => ({
  name: "Uint32Array sort with a comparator",
  command: [process.execPath, peers.peerFile("particles.mjs"), sorter, String(steps)],
  timesItself: true,
});

function measureTable(bench, externalGigabytes) {
  const normal = bench.generated("normal", 1e8);
  const uniform = bench.generated("uniform", Math.round((externalGigabytes * 1e9) / 8));
  const messages = bench.generated("messages", 1e6);
  const mebibytes = Math.max(Math.round((0.16 * externalGigabytes * 1e9) / 2 ** 20), 128);
  const rows = [
    [
      "100M normal, 1 thread",
      "12.4 s",
      "11.8 s",
      bench.sorting(normal, [], [...UNFLUSHED, "-j", 1]),
      peers.standardSort(bench, "unstable", normal),
    ],
    [
      `100M normal, ${availableParallelism()} threads (paper: 16)`,
      "1.0 s",
      "0.9 s",
      bench.sorting(normal, [], UNFLUSHED),
      peers.numpySort(bench, normal),
    ],
    // std::sort is undefined on NaNs, so its prices have none.
    [
      "10M prices with NaNs and zeros, 1 thread",
      "1.2 s",
      "1.2 s",
      bench.sorting(pricesWithSpecials(bench), [], [...UNFLUSHED, "-j", 1]),
      peers.standardSort(bench, "unstable", bench.generated("prices", 1e7)),
    ],
    [
      `${externalGigabytes} GB uniform under ${mebibytes}M (paper: 100 GB under 16 GB)`,
      "1020 s",
      "1000 s",
      bench.sorting(uniform, [], [...UNFLUSHED, "--mem", `${mebibytes}M`]),
      peers.stxxl(bench, uniform, mebibytes),
    ],
    [
      "1M particles, 1,000 steps, a step",
      "50 ms",
      "50 ms",
      { ...particles("xisort", 1000), runs: 1 },
      { ...particles("builtin", BASELINE_STEPS), runs: 1 },
    ],
    [
      "1M messages, 10% ties",
      "150 ms",
      "150 ms",
      bench.sorting(messages, ["--record-size", 64, "-k", "8:f64"], UNFLUSHED),
      peers.numpyMessages(bench, messages),
    ],
  ];
  printHead("experiment", "paper", "paper's baseline", "xisort here", "baseline here");
  for (const [label, paper, paperBaseline, ...contestants] of rows) {
    const [ours, peer] = bench.race(contestants, 3);
    printRow(
      label,
      paper,
      paperBaseline,
      showSeconds(ours.seconds),
      `${peer.missing ? `skipped: ${peer.missing}` : showSeconds(peer.seconds)} (${peer.name})`,
    );
  }
  bench.drop(uniform);
}

function checkReproducibility(bench) {
  const input = pricesWithSpecials(bench);
  const words = new BigUint64Array(new Uint8Array(readFileSync(input)).buffer);
  const write = (name, content) => bench.input(name, (path) => writeFileSync(path, content));
  const hashOf = (...args) => {
    run(xisort(...args, "-o", bench.output, ...UNFLUSHED));
    return createHash("sha256").update(readFileSync(bench.output)).digest("hex");
  };
  const sortedHalves = [words.slice(0, 4_000_000), words.slice(4_000_000)].map((half, index) =>
    bench.input(`sorted-half-${index}`, (path) => run(xisort("sort", write(`half-${index}`, half), "-o", path))),
  );
  const random = seeded(2);
  for (let last = words.length - 1; last > 0; last--) {
    const other = random.below(last + 1);
    [words[last], words[other]] = [words[other], words[last]];
  }
  const first = hashOf("sort", input);
  const endState = (sorter) => run(particles(sorter, BASELINE_STEPS).command).trim().split(" ")[1];
  const checks = {
    "ten runs": Array.from({ length: 10 }, () => hashOf("sort", input)),
    "shuffled input": [first, hashOf("sort", write("shuffled", words))],
    "1, 2 and 16 threads": [1, 2, 16].map((threads) => hashOf("sort", input, "-j", threads)),
    "two halves sorted apart and merged": [first, hashOf("merge", ...sortedHalves)],
    "a simulation's sums, twice and by another stable sort": ["xisort", "xisort", "builtin"].map(endState),
  };
  printHead("check", "SHA-256", "result");
  return Object.entries(checks).map(([label, hashes]) => {
    const isMissed = new Set(hashes).size > 1;
    printRow(label, hashes[0].slice(0, 16), isMissed ? "DIFFERENT" : "identical");
    return { isMissed };
  });
}

export function reproducePaper(bench, externalGigabytes) {
  measureTable(bench, externalGigabytes);
  return checkReproducibility(bench);
}
