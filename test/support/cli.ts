import { spawn } from "node:child_process";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "./files.js";

export const BIN = join(ROOT, "bin", "xisort.js");

/** Starts a process. Without `input`, its standard input stays open. */
export function launch(program, args, { input, ...options } = {}) {
  const child = spawn(program, args, options);
  const [stdout, stderr] = [[], []];
  child.stdout?.on("data", (piece) => stdout.push(piece));
  child.stderr?.on("data", (piece) => stderr.push(piece));
  child.stdin?.on("error", () => {});
  if (input !== undefined) child.stdin.end(input);
  const done = new Promise((resolve) =>
    child.on("close", (code, signal) => {
      const bytes = Buffer.concat(stdout);
      resolve({ code, signal, bytes, stdout: bytes.toString(), stderr: Buffer.concat(stderr).toString() });
    }),
  );
  return { child, done, stderr: () => Buffer.concat(stderr).toString() };
}

export const start = (args, options) => launch(process.execPath, [BIN, ...args.map(String)], options);
export const xisort = (args, options) => start(args, { input: "", ...options }).done;

/** Runs a bash script in which `xisort` is the built command. */
export function shell(script, options = {}) {
  const env = { ...process.env, NODE: process.execPath, BIN, ...options.env };
  const prelude = 'set -o pipefail; xisort() { "$NODE" "$BIN" "$@"; }; ';
  return launch("bash", ["-c", prelude + script], { input: "", ...options, env }).done;
}

/** Waits for a condition. The test's own timeout catches one that never comes. */
export async function until(condition) {
  while (!condition()) await sleep(2);
}

/** An environment in which the command meets these faults: see faults.cjs. */
export function withFaults(plan) {
  const preload = JSON.stringify(join(ROOT, "test", "support", "faults.cjs"));
  return { ...process.env, NODE_OPTIONS: `--require ${preload}`, FAULTS: JSON.stringify(plan) };
}
