// One table, saved in the ways people save it, must sort into the same order with no options.

import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { scratch } from "../support/files.js";

const HEADER = ["id", "Größe", "amount", "day"];
const ROWS = [
  ["1", "Zoë", "1234.5", "2026-12-31"],
  ["2", "Abe", "-20.25", "2026-03-01"],
  ["3", "Émile", "0.5", "2025-11-13"],
  ["4", "de la Cruz", "100000", "2026-01-02"],
  ["5", "Abe", "1", "2026-02-01"],
];
const ORDERS = { Größe: [1, 4, 0, 3, 2], amount: [1, 2, 4, 0, 3], day: [2, 3, 4, 1, 0] };
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const respell = (column, spell) => (cell, index, row) => (index === column && row >= 0 ? spell(cell, row) : cell);
const amounts = (...cells) => respell(2, (_, row) => cells[row]);
const days = (spell) => respell(3, (cell) => spell(...cell.split("-")));
const utf16 = (text) => Buffer.from(text, "utf16le");

const FORMS = {
  clean: {},
  "a UTF-8 mark": { top: "\ufeff" },
  "UTF-16LE": { top: "\ufeff", delimiter: "\t", lineEnd: () => "\r\n", encode: utf16 },
  "UTF-16BE": { top: "\ufeff", encode: (text) => utf16(text).swap16() },
  "UTF-16 without a mark": { encode: utf16 },
  "Windows-1252": { encode: (text) => iconv.encode(text, "windows-1252") },
  CRLF: { lineEnd: () => "\r\n" },
  CR: { lineEnd: () => "\r" },
  "mixed line ends": { lineEnd: (row) => ["\n", "\r\n", "\r"][(row + 1) % 3] },
  semicolons: { delimiter: ";" },
  tabs: { delimiter: "\t" },
  pipes: { delimiter: "|" },
  "a sep= line": { top: "sep=;\r\n", delimiter: ";" },
  "a title": { top: "Orders by amount\n\n" },
  "a title with a comma": { top: "Orders, March 2026\n" },
  "a title padded by a spreadsheet": { top: "Orders,,,\nExported:,2026-03-01,,\n,,,\n" },
  comments: { top: "# orders; all of them\n# id, name, amount, day\n" },
  "blank lines on top": { top: "\n\n" },
  "spaces around cells and names": { cell: (cell) => `  ${cell} ` },
  "every cell quoted": { cell: (cell) => `"${cell}"` },
  "spaces around quotes": { cell: (cell) => ` "${cell}" ` },
  "a trailing delimiter": { lineEnd: () => ",\n" },
  "decimal commas": { delimiter: ";", cell: amounts("1234,5", "-20,25", "0,5", "100000", "1") },
  "decimal commas and thousands": {
    delimiter: ";",
    cell: amounts("1.234,5", "-20,25", ",5", "100.000", "1"),
  },
  "quoted decimal commas": { cell: amounts('"1234,5"', '"-20,25"', '"0,5"', "100000", "1") },
  "quoted thousands": { cell: amounts('"1,234.5"', "-20.25", "0.5", '"100,000"', "1") },
  "spaced thousands": { delimiter: ";", cell: amounts("1\u00a0234,5", "-20,25", "0,5", "100 000", "1") },
  "other spellings of numbers": { cell: amounts("1.2345E3", "−20.25", ".5", "1D5", "+1") },
  "ISO 8601 with offset and fraction": { cell: respell(3, (cell) => `${cell}T09:05:00.123+02:00`) },
  "ISO 8601 without offset": { cell: respell(3, (cell) => `${cell} 09:05:00`) },
  "2026/03/01": { cell: days((year, month, day) => `${year}/${month}/${day}`) },
  "1 Mar 2026": { cell: days((year, month, day) => `${+day} ${MONTHS[month - 1]} ${year}`) },
  "Mar 1 2026": { cell: days((year, month, day) => `${MONTHS[month - 1]} ${+day} ${year}`) },
  "31.12.2026": { cell: days((year, month, day) => `${day}.${month}.${year}`) },
  "31/12/2026": { cell: days((year, month, day) => `${day}/${month}/${year}`) },
  "12/31/2026 9:05 PM": { cell: days((year, month, day) => `${+month}/${+day}/${year} 9:05 PM`) },
};

function save({ top = "", delimiter = ",", lineEnd = () => "\n", cell = (text) => text, encode = Buffer.from }, order) {
  const line = (cells, row) => cells.map((text, column) => cell(text, column, row)).join(delimiter) + lineEnd(row);
  return encode(top + line(HEADER, -1) + order.map((row) => line(ROWS[row], row)).join(""));
}

describe.each(Object.entries(FORMS))("%s", (_, form) => {
  test.each(["csv", "dat"])("in a .%s file, by name and by position", async (extension) => {
    const files = scratch();
    for (const [name, order] of Object.entries(ORDERS)) {
      for (const key of [name, String(HEADER.indexOf(name) + 1)]) {
        const sorted = await files.sort(save(form, [0, 1, 2, 3, 4]), { key }, { extension });
        expect(sorted.toString("latin1"), `by ${key}`).toBe(save(form, order).toString("latin1"));
      }
    }
  });

  test("as two inputs, one of them compressed", async () => {
    const sorted = await scratch().sort([save(form, [0, 1]), gzipSync(save(form, [2, 3, 4]))], {
      key: "day",
    });
    expect(sorted.toString("latin1")).toBe(save(form, ORDERS.day).toString("latin1"));
  });
});

test.each([
  ["windows-1252", ["z", "é", "Š", "€"]],
  ["koi8-r", ["а", "б", "в", "я"]],
  ["cp850", ["É", "Ü", "à", "é"]],
  ["shift_jis", ["あ", "一", "亜", "ｱ"]],
])("--encoding %s gives names and code point order", async (encoding, ascending) => {
  const [name] = ascending.slice(-1);
  const table = (words) => iconv.encode(`${name},n\n${words.map((word) => `${word},1\n`).join("")}`, encoding);
  expect(await scratch().sort(table(ascending.toReversed()), { key: name, encoding })).toEqual(table(ascending));
});
