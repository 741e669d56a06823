// Holds the peak resident memory of the whole process, with its memory files, to --mem.

import { printHead, printRow, run, showPeak, showSeconds, xisort } from "./harness.js";
import { writePieces } from "./inputs.js";

const MEBIBYTE = 2 ** 20;

export function measureCeiling(bench) {
  const text = (name, count, pieceOf) => bench.input(name, (path) => writePieces(path, count, pieceOf));
  const shortLines = () =>
    text("short-lines", 1e8, (random, _, length) =>
      random.bytes(2 * length).map((byte, at) => (at & 1 ? 0x0a : 0x30 + (byte % 10))),
    );
  // A row is written in pieces of a mebibyte.
  const longRows = (mebibytes) => () =>
    text(`rows-of-${mebibytes}`, 640 * MEBIBYTE, (random, first, length) => {
      const piece = random.bytes(length / 2).toString("hex");
      return (first + length) % (mebibytes * MEBIBYTE) === 0 ? `${piece}\n` : piece;
    });
  const table = () => bench.generated("trades", 1e7);
  const compressed = () => bench.input("trades.gz", (path) => run(["sh", "-c", 'gzip -1 <"$0" >"$1"', table(), path]));
  const sorting = (order) => (input, resources) => bench.sorting(input, order, [...resources, "--no-fsync"]);
  const piped = (input, resources) => ({
    command: [
      "bash",
      "-c",
      'exec "$@" < <(cat "$0") > >(cat >/dev/null)',
      input,
      ...xisort("sort", "-T", bench.path("temp"), ...resources),
    ],
  });
  const command =
    (...args) =>
    (input, resources) => ({ command: xisort(...args, input, "-T", bench.path("temp"), ...resources) });

  const cases = [
    ["4 GB of float64", () => bench.generated("normal", 5e8), sorting([]), [128, 256, 1024], [[], ["-j", 16]]],
    ["the same, pipe to pipe", () => bench.generated("normal", 5e8), piped, [128], [[]]],
    ["10M CSV rows", table, sorting(["-k", "symbol", "-k", "price"]), [128, 256], [[], ["-j", 16]]],
    ["the same, from gzip", compressed, sorting(["-k", "price"]), [128], [[]]],
    [
      "the same, with --work-dir",
      table,
      command("sort", "-k", "price", "-o", bench.output, "--work-dir", bench.path("work")),
      [128],
      [[]],
    ],
    ["100M lines of one digit", shortLines, sorting([]), [128, 256], [[]]],
    ["640 rows of 1 MiB", longRows(1), sorting(["-k", "1:text"]), [128, 256], [[]]],
    ["40 rows of 16 MiB", longRows(16), sorting(["-k", "1:text"]), [128, 256], [[]]],
    ["stats on 30M reversed", () => bench.generated("reversed", 3e7), command("stats"), [128], [[]]],
    [
      "convert of 30M to lines",
      () => bench.generated("reversed", 3e7),
      command("convert", "-o", bench.output),
      [128],
      [[]],
    ],
  ];
  printHead("work", "--mem", "options", "peak", "time");
  return cases.flatMap(([work, inputOf, contestantOf, ceilings, variants]) =>
    ceilings.flatMap((ceiling) =>
      variants.map((options) => {
        const { peakBytes, seconds } = bench.once(contestantOf(inputOf(), ["--mem", `${ceiling}M`, ...options]), true);
        const isMissed = !(peakBytes <= ceiling * MEBIBYTE);
        printRow(
          work,
          `${ceiling}M`,
          options.join(" "),
          showPeak(peakBytes) + (isMissed ? ", MISSED" : ""),
          showSeconds(seconds),
        );
        return { isMissed };
      }),
    ),
  );
}
