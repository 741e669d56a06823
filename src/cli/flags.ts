// The options that several commands share, in groups as --help shows them.

import { type Command, InvalidArgumentError, Option } from "commander";

/** Takes 1000, 1e8 and 1_000_000. */
export function parseCount(text: string): number {
  const count = /^[\d_]+(\.\d+)?(e\+?\d+)?$/i.test(text) ? Number(text.replaceAll("_", "")) : Number.NaN;
  if (!Number.isSafeInteger(count)) throw new InvalidArgumentError("Give a whole number.");
  return count;
}

export function parseSeed(text: string): bigint {
  if (!/^\d+$/.test(text) || BigInt(text) >= 2n ** 64n) {
    throw new InvalidArgumentError("Give a whole number below 2^64.");
  }
  return BigInt(text);
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Another spelling, which --help leaves out. */
function addAlias(command: Command, flags: string, target: string, parse: (text: string) => unknown = String): void {
  const option = new Option(flags).hideHelp();
  command.addOption(option).on(`option:${option.name()}`, (text?: string) => {
    command.setOptionValue(target, text === undefined ? true : parse(text));
  });
}

export function addOutputFlags(command: Command): void {
  command
    .optionsGroup("Output:")
    .option("-o, --output <file>", "replaced atomically when complete; may be an input (default: standard output)")
    .option("--no-fsync", "skip flushing the output to disk");
}

export function addOrderFlags(command: Command): void {
  command
    .optionsGroup("Order:")
    .option("-k, --key <spec>", "COLUMN[:TYPE][:desc]; repeatable, most significant first", collect)
    .option("-r, --reverse", "flip every key's direction")
    .option("-n, --numeric", "keys without a type are numbers")
    .option("--nans <where>", "total, first or last (default: total, negative NaNs first)")
    .option("--missing <where>", "rows with a missing key: last, first or error (default: last)");
  for (const flags of ["-g, --general-numeric-sort", "--numeric-sort"]) addAlias(command, flags, "numeric");
  command.addOption(new Option("-s, --stable").hideHelp());
}

export function addInputFlags(command: Command): void {
  command
    .optionsGroup("Input (detected unless given):")
    .option("--format <format>", "binary, npy, csv, tsv or lines")
    .option("--type <type>", "of raw values: f64, f32, i64, u64, i32, u32; add be for big-endian")
    .option("--record-size <bytes>", "raw input is records of this size", parseCount)
    .option("-t, --delimiter <char>", "one character, tab or whitespace")
    .option("--header", "the first row names the columns")
    .option("--no-header", "the first row is data")
    .option("--skip-lines <count>", "lines at the top that are no rows", parseCount)
    .option("--encoding <name>", "utf-8, utf-16 or a code page such as windows-1252")
    .option("--decimal-comma", "numbers read 1.234,5")
    .option("--no-decimal-comma", "numbers read 1,234.5")
    .option("--date-order <order>", "dmy or mdy")
    .option("--invalid <policy>", "a key that is not of its type: error or missing (default: error)");
  addAlias(command, "--field-separator <char>", "delimiter");
}

export function addResourceFlags(command: Command): void {
  command
    .optionsGroup("Resources (these never change the output):")
    .option("-S, --mem <size>", "ceiling on the whole process: 512M, 16G, 25% (default: 50%; least: 128M)")
    .option("-T, --temp-dir <dir>", "where runs spill (default: TMPDIR, else the system's)")
    .option("-j, --threads <count>", "default: the usable cores", parseCount)
    .option("--algorithm <name>", "auto, or merge for the merge sort alone")
    .option("--external", "spill every run, even when memory would do")
    .option("--run-size <size>", "cap a run, down to 4K")
    .option("--fan-in <count>", "cap the runs in one merge", parseCount);
  addAlias(command, "--parallel <count>", "threads", parseCount);
  addAlias(command, "--buffer-size <size>", "mem");
  addAlias(command, "--temporary-directory <dir>", "tempDir");
}

export function addTalkFlags(command: Command): void {
  command
    .optionsGroup("Messages:")
    .option("--progress", "show progress even when standard error is no terminal")
    .option("--no-progress", "never show progress")
    .option("-v, --verbose", "log each phase and the result")
    .option("-q, --quiet", "print nothing but errors")
    .option("--log-level <level>", "error, warn, info, debug, trace or silent")
    .option("--log-file <file>", "append the log to this file")
    .option("--log-format <format>", "text or json (default: text)");
}

export function addExamples(command: Command, examples: string[]): void {
  command.addHelpText("after", `\nExamples:\n${examples.map((example) => `  ${example}`).join("\n")}`);
}
