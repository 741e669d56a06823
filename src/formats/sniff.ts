import { isUtf8 } from "node:buffer";
import { InputError } from "../errors.js";
import type { Format } from "../options.js";
import type { Input } from "../storage/input.js";
import { NPY_MAGIC } from "./npy/header.js";
import { detectUtf16, UTF8_MARK } from "./text/encoding.js";

const PROBE_BYTES = 4096;

const EXTENSIONS = new Map<string, Format>([
  ["npy", "npy"],
  ["csv", "csv"],
  ["tsv", "tsv"],
  ["tab", "tsv"],
  ["txt", "lines"],
  ["bin", "binary"],
  ["f64", "binary"],
]);

const EXPORT = "export it as CSV or .npy first";

/** Formats that xisort does not read: the start of the file as Latin-1, the name, what to do. */
const FOREIGN_FORMATS: [magic: string, name: string, advice: string][] = [
  ["PAR1\x15", "a Parquet file", EXPORT],
  ["PAR1\0", "a Parquet file", EXPORT],
  ["ARROW1\0", "an Arrow file", EXPORT],
  ["\x89HDF\r\n", "an HDF5 file", EXPORT],
  ["SQLite format 3\0", "an SQLite database", EXPORT],
  ["\xd0\xcf\x11\xe0\xa1\xb1", "an xls workbook", EXPORT],
  ["PK\x03\x04", "a zip archive (zip, xlsx or npz)", `unpack it, or ${EXPORT}`],
  ["7z\xbc\xaf\x27\x1c", "a 7z archive", "unpack it first"],
  ["\x28\xb5\x2f\xfd", "compressed with zstd", "pipe it through zstd -dc"],
  ["\xfd7zXZ\0", "compressed with xz", "pipe it through xz -dc"],
  ["\x04\x22\x4d\x18", "compressed with lz4", "pipe it through lz4 -dc"],
  ...[..."123456789"].map((level): [string, string, string] => [
    `BZh${level}1AY`,
    "compressed with bzip2",
    "pipe it through bzip2 -dc",
  ]),
  ["\xff\xfe\0\0", "UTF-32 text", "pipe it through iconv -f utf-32 -t utf-8"],
  ["\0\0\xfe\xff", "UTF-32 text", "pipe it through iconv -f utf-32 -t utf-8"],
];

const FOREIGN_EXTENSIONS = /\.(parquet|arrow|feather|h5|hdf5|xlsx?|npz|zip|7z|zst|xz|lz4|bz2)$/i;

/** What a name says, in any case and behind a .gz. */
export function formatOfName(path: string | undefined): Format | undefined {
  return EXTENSIONS.get(/\.(\w+?)(?:\.gz)?$/.exec(path?.toLowerCase() ?? "")?.[1] ?? "");
}

/** The extension, if it is of a format that xisort does not write. */
export function foreignExtensionOf(path: string | undefined): string | undefined {
  return FOREIGN_EXTENSIONS.exec(path ?? "")?.[0];
}

export function isText(format: Format): boolean {
  return format !== "binary" && format !== "npy";
}

export type Content = "empty" | "npy" | "text" | "binary";

/** What the first bytes are. Throws on a format that xisort knows and does not read. */
export async function sniff(input: Input): Promise<Content> {
  const head = await input.peek(PROBE_BYTES);
  const start = head.toString("latin1", 0, 16);
  const foreign = FOREIGN_FORMATS.find(
    ([magic, name]) => start.startsWith(magic) && (name !== "UTF-32 text" || isUtf32(head)),
  );
  if (foreign) throw new InputError(`${input.name} is ${foreign[1]}, which xisort does not read; ${foreign[2]}`);
  if (head.length === 0) return "empty";
  if (head.subarray(0, NPY_MAGIC.length).equals(NPY_MAGIC)) return "npy";
  return looksLikeText(head) ? "text" : "binary";
}

/** The mark alone could be a small integer, so a line feed must follow. */
function isUtf32(head: Buffer): boolean {
  return head.includes("\n\0\0\0") || head.includes("\0\0\0\n");
}

function share(bytes: Uint8Array, matches: (byte: number) => boolean): number {
  return bytes.filter(matches).length / bytes.length;
}

/** Below a space, but for tab to carriage return and escape. One random byte in ten is such. */
function isControl(byte: number): boolean {
  return byte < 0x09 || (byte > 0x0d && byte < 0x20 && byte !== 0x1b);
}

/** The top byte of a float64 between about 1e-19 and 1e19. */
function isExponentByte(byte: number): boolean {
  return (byte & 0x7f) >= 0x3c && (byte & 0x7f) <= 0x43;
}

/** Short files are the hard part: a few floats often hold no control byte, and a few words may be in any code page. */
function looksLikeText(head: Buffer): boolean {
  const utf16 = detectUtf16(head);
  const lineEnd = utf16 === "utf-16le" ? /[\r\n]\0/ : utf16 ? /\0[\r\n]/ : /[\r\n]/;
  const hasLineEnd = lineEnd.test(head.toString("latin1"));
  const couldBeValues = head.length % 4 === 0;
  if (utf16) return hasLineEnd || !couldBeValues || share(head, (byte) => byte === 0) > 0.4;

  const controls = share(head, isControl);
  if (controls > (head.length >= 256 && hasLineEnd ? 0.02 : 0) && !head.subarray(0, 3).equals(UTF8_MARK)) {
    // Hive and ASCII's own separators are control bytes, but text has no zeros and no stray high bytes.
    return hasLineEnd && controls < 0.5 && head.length >= 32 && share(head, (byte) => byte === 0 || byte > 0x7f) === 0;
  }
  const wholeCharacters =
    head.length < PROBE_BYTES
      ? head
      : head.subarray(
          0,
          head.findLastIndex((byte) => byte < 0x80 || byte >= 0xc0),
        );
  if (!couldBeValues || isUtf8(wholeCharacters)) return true;
  if (
    head.length % 8 === 0 &&
    share(
      head.filter((_, index) => index % 8 === 7),
      isExponentByte,
    ) > 0.9
  )
    return false;
  return (
    hasLineEnd &&
    (head.length >= 64 || /[\r\n]$/.test(head.toString("latin1")) || share(head, (byte) => byte > 0x7f) < 0.2)
  );
}
