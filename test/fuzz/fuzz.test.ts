// Seeded mutations of the fixtures. Whatever comes in, xisort must refuse it as bad input or keep every byte.
// FUZZ_ROUNDS makes it longer, and FUZZ_SEED different.

import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fixture, scratch } from "../support/files.js";
import { seeded } from "../support/random.js";

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1000);
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const TIMEOUT = 180_000 + 100 * ROUNDS;

const TOKENS = [
  ..."\",;\t|\r\n .:-+eE/T#\0(){}[]'\\",
  "\r\n",
  '""',
  "\ufeff",
  "−",
  "\u00a0",
  "nan(0x",
  "1e999",
  "9".repeat(25),
  "sep=;\n",
  " PM",
  "Mar",
  "<U9999999",
  "O",
];

function mutate(original, random) {
  let bytes = original;
  for (let left = 1 + random.below(4); left > 0; left--) {
    const at = random.below(bytes.length + 1);
    const from = random.below(bytes.length);
    const inserted = random.pick([
      Buffer.from(random.pick(TOKENS)),
      Buffer.from(random.pick(TOKENS)),
      random.bytes(1),
      bytes.subarray(from, from + 30),
      Buffer.alloc(0),
    ]);
    const removed = random.pick([
      0,
      0,
      1,
      inserted.length,
      inserted.length,
      random.below(20),
      random.below(20) ? 0 : bytes.length,
    ]);
    bytes = Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]);
  }
  return bytes;
}

async function fuzz(cases, verify) {
  const files = scratch();
  const random = seeded(SEED);
  let accepted = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const [original, optionsOf] = random.pick(cases);
    const [input, options] = [mutate(original, random), optionsOf(random)];
    const label = `round ${round}, ${JSON.stringify(options)}: ${JSON.stringify(input.toString("latin1", 0, 700))}`;
    const outcome = await files.sort(input, options).catch((error) => error);
    if (outcome instanceof Error) expect(outcome.exitCode, `${outcome.stack}\n${label}`).toBe(2);
    else accepted += verify(input, outcome, label) ?? 1;
  }
  expect(accepted).toBeGreaterThan(ROUNDS / 20);
}

test("the scanner and the number and time parsers", { timeout: TIMEOUT }, async () => {
  const optionsFor = (keys) => (random) => ({
    format: random.pick(["csv", "csv", "csv", "lines"]),
    key: random.pick(keys),
    invalid: random.pick(["error", "missing", "missing"]),
    runSize: "4K",
  });
  const [readings, orders] = ["readings.csv", "orders.csv"].map((name) => readFileSync(fixture(name)));
  const cases = [
    [readings, optionsFor(["value", "time", "note:desc", "3:num", "2:time", "1:text"])],
    [orders, optionsFor(["amount", "placed:time", "5:int", "customer", "1:text"])],
    [
      Buffer.concat([readings, ...Array(20).fill(readings.subarray(readings.indexOf("\n") + 1))]),
      optionsFor(["value:num", "note:text"]),
    ],
  ];
  const linesOf = (bytes) =>
    bytes
      .toString("latin1")
      .replace(/^\xef\xbb\xbf/, "")
      .split(/[\r\n]+/)
      .filter(Boolean)
      .sort();
  await fuzz(cases, (input, output, label) => {
    expect(linesOf(output), label).toEqual(linesOf(input));
    expect([0, 1, 2], label).toContain(output.length - input.length);
  });
});

test("the .npy header parser", { timeout: TIMEOUT }, async () => {
  const names = readdirSync(fixture("npy")).filter((name) => /^[^.]+\.npy$/.test(name));
  const cases = names.map((name) => [
    readFileSync(fixture(`npy/${name}`)),
    () => ({ format: "npy", key: name.startsWith("structured") ? "name" : "1" }),
  ]);
  const dataOf = (bytes) =>
    Buffer.from(bytes.subarray(bytes[6] === 1 ? 10 + bytes.readUInt16LE(8) : 12 + bytes.readUInt32LE(8))).sort();
  await fuzz(cases, (input, output, label) => {
    expect(dataOf(output).equals(dataOf(input)), label).toBe(true);
  });
});
