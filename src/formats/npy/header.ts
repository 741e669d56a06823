import { InputError } from "../../errors.js";
import type { Input } from "../../storage/input.js";
import { messageOf, showSize } from "../../wording.js";
import { type Entry, parseDictionary } from "./literal.js";

export const NPY_MAGIC = Buffer.from("\x93NUMPY", "latin1");

const VERSION_AT = NPY_MAGIC.length;
const LENGTH_AT = VERSION_AT + 2;

/** A dtype of ten thousand fields fits. A header that claims more is refused before anything is allocated. */
const MAX_HEADER_BYTES = 1 << 20;

/** NumPy aligns the data so, and leaves this many characters for the first dimension to grow in. */
const ALIGNMENT = 64;
const COUNT_CHARACTERS = 21;

export interface NpyHeader {
  descr: Entry;
  isFortranOrder: boolean;
  shape: number[];
}

function lengthBytesOf(version: number): number {
  return version === 1 ? 2 : 4;
}

function damaged(input: Input, cause: string): InputError {
  return new InputError(
    `${cause}; in ${input.name}; write it again with numpy.save, or give --format if it is no .npy file`,
  );
}

/** Consumes the header. */
export async function readHeader(input: Input): Promise<NpyHeader> {
  const start = await input.peek(LENGTH_AT + 4);
  if (!start.subarray(0, VERSION_AT).equals(NPY_MAGIC)) throw damaged(input, "the .npy magic string is missing");
  if (start.length < LENGTH_AT + 4) throw damaged(input, "the .npy header is truncated");
  const version = start.readUInt8(VERSION_AT);
  if (version < 1 || version > 3) throw damaged(input, `.npy version ${version} is unknown`);
  const textAt = LENGTH_AT + lengthBytesOf(version);
  const length = start.readUIntLE(LENGTH_AT, lengthBytesOf(version));
  if (length > MAX_HEADER_BYTES) throw damaged(input, `the .npy header claims a length of ${showSize(length)}`);

  const bytes = await input.peek(textAt + length);
  if (bytes.length < textAt + length) throw damaged(input, "the .npy header is truncated");
  await input.skip(bytes.length);
  let entries: ReturnType<typeof parseDictionary>;
  try {
    entries = parseDictionary(bytes.toString(version === 3 ? "utf8" : "latin1", textAt));
  } catch (error) {
    throw damaged(input, `the .npy header is malformed (${messageOf(error)})`);
  }
  const descr = entries.get("descr");
  const isFortranOrder = entries.get("fortran_order")?.value;
  const shape = entries.get("shape")?.value;
  if (!descr || typeof isFortranOrder !== "boolean" || !isShape(shape)) {
    throw damaged(input, "the .npy header lacks a valid descr, fortran_order or shape");
  }
  return { descr, isFortranOrder, shape };
}

export function isShape(value: unknown): value is number[] {
  return Array.isArray(value) && value.every(Number.isSafeInteger);
}

/** The header that numpy.save writes for an array in C order. Its length does not depend on `rows`. */
export function writeHeader(descr: string, rows: number, rowShape: readonly number[] = []): Buffer {
  const shape = rowShape.length > 0 ? [rows, ...rowShape].join(", ") : `${rows},`;
  const growth = " ".repeat(COUNT_CHARACTERS - String(rows).length);
  const dictionary = `{'descr': ${descr}, 'fortran_order': False, 'shape': (${shape}), }${growth}`;
  const isLatin1 = Buffer.from(dictionary, "latin1").toString("latin1") === dictionary;
  const text = Buffer.from(dictionary, isLatin1 ? "latin1" : "utf8");
  const version = !isLatin1 ? 3 : text.length + ALIGNMENT < 2 ** 16 ? 1 : 2;

  const textAt = LENGTH_AT + lengthBytesOf(version);
  const header = Buffer.alloc((Math.floor((textAt + text.length + 1) / ALIGNMENT) + 1) * ALIGNMENT, " ");
  header.set([...NPY_MAGIC, version, 0]);
  header.writeUIntLE(header.length - textAt, LENGTH_AT, lengthBytesOf(version));
  text.copy(header, textAt);
  header.write("\n", header.length - 1);
  return header;
}
