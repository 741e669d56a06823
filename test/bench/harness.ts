import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const BIN = fileURLToPath(new URL("../../bin/xisort.js", import.meta.url));
const GNU_TIME = "/usr/bin/time";

export const xisort = (...args) => [process.execPath, BIN, ...args.map(String)];

/** Variables that slow one contestant's start or arithmetic and have no bearing on sorting. */
const env = {
  ...process.env,
  LC_ALL: "C",
  NODE_EXTRA_CA_CERTS: undefined,
  OPENBLAS_CORETYPE: undefined,
  OPENBLAS_L2_SIZE: undefined,
};

export function run([program, ...args], options = {}) {
  const outcome = spawnSync(program, args, { env, encoding: "utf8", ...options });
  if (outcome.status !== 0) {
    throw new Error(`${[program, ...args].join(" ")} failed: ${outcome.error ?? outcome.stderr}`);
  }
  return outcome.stdout;
}

export const works = ([program, ...args]) => spawnSync(program, args, { env }).status === 0;

const median = (values) => values.toSorted((left, right) => left - right)[(values.length - 1) >> 1];

/** A directory of generated inputs, and the timing of commands in it. */
export class Bench {
  constructor(directory, runs) {
    this.directory = directory;
    this.runs = runs;
    mkdirSync(this.path("temp"), { recursive: true });
    this.output = this.path("out");
  }

  path(name) {
    return join(this.directory, name);
  }

  /** `make` writes the file if it is not there yet. */
  input(name, make) {
    const path = this.path(name);
    if (!existsSync(path)) make(path);
    return path;
  }

  generated(kind, count) {
    return this.input(`${kind}-${count}`, (path) =>
      run(xisort("gen", kind, "--count", count, "--seed", 1, "-o", path)),
    );
  }

  drop(...paths) {
    for (const path of paths) rmSync(path, { force: true });
  }

  /**
   * A contestant is { command, timesItself?, verify?, runs? }. Its last run is verified, and for xisort also
   * logged, to learn how much it kept in memory files: the resident set does not show those.
   */
  once({ command, timesItself, verify }, isLast) {
    const [peakFile, logFile] = [this.path("peak"), this.path("log")];
    const timer = existsSync(GNU_TIME) ? [GNU_TIME, "-f", "%M", "-o", peakFile] : [];
    const logging = isLast && command.includes(BIN) ? ["--log-file", logFile] : [];
    const start = performance.now();
    const stdout = run([...timer, ...command, ...logging], { cwd: this.directory });
    const seconds = timesItself ? Number.parseFloat(stdout) : (performance.now() - start) / 1000;
    const textOf = (path) => (existsSync(path) ? readFileSync(path, "utf8") : undefined);
    const sharedBytes = Number(/sharedMemoryBytes=(\d+)/.exec(textOf(logFile) ?? "")?.[1] ?? 0);
    const peakBytes = 1024 * Number(textOf(peakFile)) + sharedBytes;
    if (isLast && verify) run(verify);
    this.drop(this.output, `${this.output}2`, logFile);
    // Nobody pays for another's dirty pages.
    run(["sync"]);
    return { seconds, peakBytes };
  }

  /** Runs the contestants in turn, round after round, so that a slow spell of the machine hits all alike. */
  race(contestants, runs = this.runs) {
    const results = contestants.map(() => []);
    for (let round = 0; round < runs; round++) {
      for (const [index, contestant] of contestants.entries()) {
        const own = Math.min(contestant.runs ?? runs, runs);
        if (!contestant.missing && round < own) results[index].push(this.once(contestant, round === own - 1));
      }
    }
    return results.map((each, index) => ({
      ...contestants[index],
      seconds: median(each.map(({ seconds }) => seconds)),
      peakBytes: Math.max(...each.map(({ peakBytes }) => peakBytes)),
    }));
  }

  /** xisort sorting a file, with its output checked against the input. */
  sorting(input, order, resources) {
    return {
      name: "xisort",
      command: xisort("sort", input, "-o", this.output, "-T", this.path("temp"), ...order, ...resources),
      verify: xisort("check", this.output, "--against", input, ...order),
    };
  }
}

export const showSeconds = (seconds) =>
  seconds < 0.2 ? `${(1000 * seconds).toPrecision(3)} ms` : `${seconds.toFixed(2)} s`;
export const showPeak = (bytes) => (bytes > 0 ? `${Math.round(bytes / 2 ** 20)}M` : "?");

export function printRow(...cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHead(...cells) {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => "---"));
}
