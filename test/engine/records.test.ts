import fc from "fast-check";
import { expect, test } from "vitest";
import { checkFile, mergeFiles } from "../../src/index.js";
import { bytesOf, scratch, sha256 } from "../support/files.js";
import { check, oneOf, ordering, resources, upTo } from "../support/properties.js";
import { seeded } from "../support/random.js";
import { compare, compareFloats, referenceOrder } from "../support/values.js";

const TYPES = ["f64", "f32", "i64", "u64", "i32", "u32"].flatMap((type) => [type, `${type}be`]);
const sizeOf = (type) => (type.startsWith("bytes") ? Number(type.slice(5)) : Number(type.slice(1, 3)) / 8);

function compareField(left, right, { offset, type, descending }, { reverse, nans }) {
  const isDescending = descending !== reverse;
  const width = 8 * sizeOf(type);
  const [leftBits, rightBits] = [left, right].map((record) => {
    const bytes = Buffer.from(record.subarray(offset, offset + sizeOf(type)));
    return BigInt(`0x${(/be$|^bytes/.test(type) ? bytes : bytes.reverse()).toString("hex")}`);
  });
  if (type[0] === "f") return compareFloats(leftBits, rightBits, { descending: isDescending, nans }, BigInt(width));
  const signed = (bits) => (type[0] === "i" ? BigInt.asIntN(width, bits) : bits);
  return (isDescending ? -1 : 1) * compare(signed(leftBits), signed(rightBits));
}

/** Few different bytes make ties, NaNs, infinities and extremes common. */
function recordsOf(count, size, seed) {
  const random = seeded(seed);
  const alphabet = random.pick([[0, 0xff], [0, 0, 0, 0x7f, 0x80, 0xf0, 0xff, 0xff], [...Array(256).keys()]]);
  return Array.from({ length: count }, () => Buffer.from(Array.from({ length: size }, () => random.pick(alphabet))));
}

const field = fc.record({
  offset: upTo(9),
  type: oneOf(...TYPES, "bytes1", "bytes10", "bytes21"),
  descending: fc.boolean(),
});

test("values of every type", async () => {
  const files = scratch();
  await check(
    100,
    oneOf(...TYPES),
    upTo(2500),
    fc.integer(),
    ordering,
    resources,
    fc.boolean(),
    async (type, count, seed, order, limits, indices) => {
      const values = recordsOf(count, sizeOf(type), seed);
      const expected = referenceOrder(
        values,
        (left, right) => compareField(left, right, { offset: 0, type, descending: false }, order),
        order.unique,
      );
      const sorted = await files.sort(Buffer.concat(values), {
        format: "binary",
        type,
        indices,
        ...order,
        ...limits,
      });
      const bytes = indices
        ? bytesOf(BigUint64Array.from(expected, BigInt))
        : Buffer.concat(expected.map((index) => values[index]));
      expect(sha256(sorted)).toBe(sha256(bytes));
    },
  );
});

test("records by several keys at any offset, through sort, merge and check", async () => {
  const files = scratch();
  await check(
    80,
    fc.array(field, { minLength: 1, maxLength: 3 }),
    upTo(1500),
    fc.integer(),
    ordering,
    resources,
    async (fields, count, seed, order, limits) => {
      const recordSize = Math.max(...fields.map(({ offset, type }) => offset + sizeOf(type))) + (seed & 3);
      const records = recordsOf(count, recordSize, seed);
      const compareRecords = (left, right) =>
        fields.reduce((outcome, each) => outcome || compareField(left, right, each, order), 0);
      const sortedOf = (some, unique) =>
        Buffer.concat(referenceOrder(some, compareRecords, unique).map((index) => some[index]));
      const key = fields.map(({ offset, type, descending }) => `${offset}:${type}${descending ? ":desc" : ""}`);
      const options = { format: "binary", recordSize, key, ...order, ...limits };
      const halves = [records.slice(0, count >> 1), records.slice(count >> 1)];
      const expected = sha256(sortedOf(records, order.unique));

      expect(
        sha256(
          await files.sort(
            halves.map((half) => Buffer.concat(half)),
            options,
          ),
        ),
      ).toBe(expected);
      expect(await checkFile({ ...options, threads: 1, inputs: [files.path("out")] })).toMatchObject({
        ok: true,
      });
      const merged = await files.sort(
        halves.map((half) => sortedOf(half, false)),
        { ...options, threads: 1 },
        { order: mergeFiles },
      );
      expect(sha256(merged)).toBe(expected);
    },
  );
});

test("Sort Benchmark records, which are text, sort by their first ten bytes", async () => {
  const random = seeded(1);
  const records = Array.from(
    { length: 500 },
    (_, index) => `${random.bytes(5).toString("hex")}${String(index).padEnd(88)}\r\n`,
  );
  const sorted = await scratch().sort(records.join(""), { recordSize: 100, key: "0:bytes10" });
  expect(sorted.toString()).toBe(records.toSorted().join(""));
});

test("the indices of a merge count the inputs as one", async () => {
  const merged = await scratch().sort(
    [Float64Array.of(1, 3, 3), Float64Array.of(2, 3)],
    { format: "binary", indices: true },
    { order: mergeFiles },
  );
  expect(merged).toEqual(bytesOf(BigUint64Array.of(0n, 3n, 1n, 2n, 4n)));
});

test.each([
  [{ recordSize: 7, key: "0:u32" }, "no multiple of 7: 4 bytes left over"],
  [{ recordSize: 16, key: "12:f64" }, "ends at byte 20, past the end of a record of 16 bytes"],
  [{ recordSize: 16 }, "need a key"],
  [{ recordSize: 16, key: "0:f16" }, "is no key for binary records"],
  [{ type: "f128" }, "--type cannot be"],
  [{ delimiter: ",", format: "binary" }, "--delimiter is for text"],
])("%j is refused", async (options, message) => {
  await expect(scratch().sort(Buffer.alloc(32), options)).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringContaining(message),
  });
});
