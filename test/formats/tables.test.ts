// Random tables in random dialects, against a reference that reads them with csv-parse.

import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkFile, mergeFiles } from "../../src/index.js";
import { scratch } from "../support/files.js";
import { check, oneOf, ordering, resources, upTo } from "../support/properties.js";
import { seeded } from "../support/random.js";
import { bitsOf, compare, compareFloats, referenceOrder } from "../support/values.js";

const WORDS = [
  "a",
  "b",
  "ab",
  "é",
  "\uff5e",
  "😀",
  '5" nail',
  '"',
  "x,y",
  "x;y",
  "x\ty",
  "x\ny",
  "x\r\ny",
  "x\u0001",
  "x\0",
  "https://example.org/a/very/long/shared/prefix/",
];

const NON_FINITE = { NA: undefined, inf: bitsOf(Infinity), nan: 0x7ff8n << 48n, "-nan": 0xfff8n << 48n };

const COLUMNS = {
  num: {
    write: (random) =>
      random.pick([
        random.normal().toFixed(1),
        String(random.normal() * 1e-5),
        "1.50",
        "1.5",
        "-0.0",
        "0",
        "inf",
        "nan",
        "-nan",
        "NA",
      ]),
    read: (cell) => (cell in NON_FINITE ? NON_FINITE[cell] : bitsOf(Number(cell))),
  },
  int: {
    write: (random) => String(BigInt(random.below(5) - 2) * 2n ** 61n + BigInt(random.below(3))),
    read: BigInt,
  },
  time: {
    write: (random) =>
      new Date(random.below(9) * 1_800_000 + random.below(2)).toISOString().replace("Z", random.pick(["Z", "+01:00"])),
    read: Date.parse,
  },
  text: {
    write: (random) => random.pick(WORDS) + random.pick(["", "", ...WORDS]),
    read: (cell) => [...cell].map((letter) => letter.codePointAt(0).toString(16).padStart(6, "0")).join(""),
  },
};
const NAMES = Object.keys(COLUMNS);

const dialects = fc.record({
  delimiter: oneOf(",", ";", "\t", "|"),
  lineEnds: oneOf(["\n"], ["\r\n"], ["\r"], ["\n", "\r\n"]),
  quoteShare: oneOf(0, 0.3, 1),
  mark: oneOf("", "\ufeff"),
  endsOpen: fc.boolean(),
});
const keys = fc.array(fc.record({ name: oneOf(...NAMES), descending: fc.boolean() }), {
  minLength: 1,
  maxLength: 3,
});

function writeRows(count, dialect, random) {
  const spell = (cell) => {
    const needsQuotes = /^"|[\r\n]/.test(cell) || cell.includes(dialect.delimiter);
    return needsQuotes || random.uniform() < dialect.quoteShare ? `"${cell.replaceAll('"', '""')}"` : cell;
  };
  return Array.from({ length: count }, (_, id) => {
    const cells = [String(id), ...NAMES.map((name) => (random.below(12) ? COLUMNS[name].write(random) : ""))];
    const kept = random.below(30) ? cells : cells.slice(0, random.below(cells.length));
    return kept.map(spell).join(dialect.delimiter) + random.pick(dialect.lineEnds);
  });
}

function referenceOf(rows, { delimiter }, sortKeys, { reverse, nans, missing, unique }) {
  const options = {
    delimiter,
    relax_quotes: true,
    relax_column_count: true,
    record_delimiter: ["\r\n", "\n", "\r"],
  };
  const values = parse(rows.join(""), options).map((cells) =>
    sortKeys.map(({ name }) => {
      const cell = cells[NAMES.indexOf(name) + 1];
      return cell ? COLUMNS[name].read(cell) : undefined;
    }),
  );
  expect(values).toHaveLength(rows.length);
  const compareKey = (left, right, { name, descending }) => {
    if (left === undefined || right === undefined) {
      return (missing === "last" ? 1 : -1) * ((left === undefined) - (right === undefined));
    }
    if (name === "num") return compareFloats(left, right, { descending: descending !== reverse, nans });
    return (descending !== reverse ? -1 : 1) * compare(left, right);
  };
  const compareRows = (left, right) =>
    sortKeys.reduce((outcome, key, index) => outcome || compareKey(left[index], right[index], key), 0);
  return referenceOrder(values, compareRows, unique);
}

test("rows move whole into the reference's order, and ties keep theirs", async () => {
  const files = scratch();
  await check(
    150,
    dialects,
    keys,
    upTo(1200),
    fc.integer(),
    ordering,
    oneOf("first", "last"),
    resources,
    async (dialect, sortKeys, count, seed, order, missing, limits) => {
      const rows = writeRows(count, dialect, seeded(seed));
      const [lineEnd] = dialect.lineEnds;
      const header = dialect.mark + ["id", ...NAMES].join(dialect.delimiter) + lineEnd;
      const endsOpen = dialect.endsOpen && rows.length > 0 && rows.at(-1).length > 2;
      if (endsOpen) rows.push(rows.pop().replace(/\r?\n$|\r$/, lineEnd));
      const file = (header + rows.join("")).slice(0, endsOpen ? -lineEnd.length : undefined);
      const key = sortKeys.map(({ name, descending }) => `${name}:${name}${descending ? ":desc" : ""}`);
      const options = { key, missing, ...order, ...limits };
      const sortedOf = (some, unique) =>
        header +
        referenceOf(some, dialect, sortKeys, { ...options, unique })
          .map((index) => some[index])
          .join("");
      const expected = sortedOf(rows, order.unique);
      expect((await files.sort(file, options, { extension: "csv" })).toString()).toBe(expected);

      const serial = { ...options, threads: 1 };
      expect(await checkFile({ ...serial, format: "csv", inputs: [files.path("out")] })).toMatchObject({
        ok: true,
      });
      const shards = [rows.slice(0, count >> 1), rows.slice(count >> 1)].map((half) => sortedOf(half, false));
      expect((await files.sort(shards, serial, { extension: "csv", order: mergeFiles })).toString()).toBe(expected);
      const indices = referenceOf(rows, dialect, sortKeys, options).map((index) => `${index}\n`);
      expect((await files.sort(file, { ...serial, indices: true }, { extension: "csv" })).toString()).toBe(
        indices.join(""),
      );
    },
  );
});

test("quotes and line ends survive a chunk boundary at every offset", async () => {
  const files = scratch();
  const rows = ['3,"a""\r\nb,""c"\r\n', '2, "d\re" \r\n', '1,5" nail\r\n'];
  for (let padding = 4060; padding < 4100; padding++) {
    const first = `4,${"x".repeat(padding)}\r\n`;
    const sorted = await files.sort(`n,t\r\n${first}${rows.join("")}`, { key: "n", runSize: "4K" });
    expect(sorted.toString()).toBe(`n,t\r\n${rows.toReversed().join("")}${first}`);
  }
});

test("keys that are ever longer prefixes of each other", async () => {
  const lines = Array.from({ length: 1500 }, (_, index) => `${"a".repeat(1 + ((index * 7) % 1500) * 5)}\n`);
  expect((await scratch().sort(lines.join(""))).toString()).toBe(lines.toSorted().join(""));
});

test("very short lines, of which a chunk holds several batches", async () => {
  const random = seeded(1);
  const digits = Uint8Array.from({ length: 1_500_000 }, () => random.below(10));
  const text = (values) => `${values.join("\n")}\n`;
  const sorted = await scratch().sort(text(digits), { mem: "128M", threads: 2 });
  expect(sorted.toString() === text(digits.toSorted())).toBe(true);
});
