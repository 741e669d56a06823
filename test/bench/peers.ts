// Each function gives a contestant, or one marked `missing` with how to install it.

import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { run, works } from "./harness.js";

export const peerFile = (name) => fileURLToPath(new URL(`peers/${name}`, import.meta.url));

const unless = (isThere, advice) => (isThere ? {} : { missing: advice });

export function numpy(script, ...args) {
  const command = ["python3", "-c", `import sys, time, numpy as np\n${script}`, ...args];
  return { name: "NumPy", command, ...unless(works(["python3", "-c", "import numpy"]), "pip install numpy") };
}

export const numpySort = (bench, input) =>
  numpy("a = np.fromfile(sys.argv[1]); a.sort(); a.tofile(sys.argv[2])", input, bench.output);

export const numpyMessages = (bench, input) =>
  numpy(
    "a = np.fromfile(sys.argv[1]).reshape(-1, 8); a.take(np.argsort(a[:, 1], kind='stable'), axis=0).tofile(sys.argv[2])",
    input,
    bench.output,
  );

export function numpyArgsort(input) {
  const script =
    "import timeit; a = np.fromfile(sys.argv[1]); print(np.median(timeit.repeat(lambda: np.argsort(a, kind='stable'), number=1, repeat=15)))";
  return { ...numpy(script, input), timesItself: true };
}

function compiled(bench, source, flags, advice) {
  let isBuilt = true;
  const program = bench.input(source, (path) => {
    isBuilt = works(["g++", "-O3", "-march=native", "-o", path, peerFile(`${source}.cpp`), ...flags]);
  });
  return { program, ...unless(isBuilt, advice) };
}

export function stxxl(bench, input, mebibytes) {
  const { program, missing } = compiled(
    bench,
    "stxxl",
    ["-std=c++14", "-fopenmp", "-lstxxl", "-pthread"],
    "apt-get install g++ libstxxl-dev",
  );
  return {
    name: "STXXL",
    command: [program, input, bench.output, String(mebibytes), bench.path("temp/stxxl")],
    missing,
    runs: 1,
  };
}

export function standardSort(bench, kind, input) {
  const { program, missing } = compiled(bench, "std-sort", ["-std=c++17"], "apt-get install g++");
  return {
    name: `std::${kind === "stable" ? "stable_" : ""}sort, sort alone`,
    command: [program, kind, input],
    timesItself: true,
    missing,
    runs: 3,
  };
}

export function duckdb(bench, input, orderBy) {
  const command = [
    process.execPath,
    peerFile("duckdb.mjs"),
    input,
    bench.output,
    orderBy,
    "256MiB",
    String(availableParallelism()),
    bench.path("temp/duckdb"),
  ];
  return { name: "DuckDB", command, ...unless(versions().DuckDB, "npm install --no-save @duckdb/node-api") };
}

export function gnuSort(bench, input, key) {
  const command = ["sort", "-s", "-t,", key, "-S", "256M", "-T", bench.path("temp"), "-o", bench.output, input];
  return { name: `GNU sort ${key}`, command, ...unless(versions()["GNU sort"], "apt-get install coreutils") };
}

export function twoCopies(bench, input) {
  const script = 'dd if="$0" of="$1" bs=8M conv=fsync status=none && dd if="$1" of="$1"2 bs=8M conv=fsync status=none';
  return { name: "two flushed copies", command: ["sh", "-c", script, input, bench.output] };
}

let found = null;

export function versions() {
  const versionOf = (...command) => (works(command) ? /\d+\.\d+[\w.-]*/.exec(run(command))?.[0] : undefined);
  found ??= {
    Node: process.versions.node,
    NumPy: versionOf("python3", "-c", "import numpy; print(numpy.__version__)"),
    DuckDB: versionOf(
      process.execPath,
      "-p",
      `require("module").createRequire(${JSON.stringify(peerFile("duckdb.mjs"))})("@duckdb/node-api").version()`,
    ),
    "GNU sort": versionOf("sort", "--version"),
    "g++": versionOf("g++", "-dumpfullversion"),
  };
  return found;
}
