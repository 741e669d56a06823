import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, tmpdir, totalmem } from "node:os";
import { join, resolve } from "node:path";
import { Argument, program } from "commander";
import { measureCeiling } from "./ceiling.js";
import { drawChart } from "./chart.js";
import { Bench } from "./harness.js";
import { reproducePaper } from "./paper.js";
import { versions } from "./peers.js";
import { GROUPS, measureSpeed } from "./speed.js";

program
  .name("npm run bench --")
  .description("Times xisort and its peers in turn, and exits with 1 if a target is missed. Needs about 15 GB of disk.")
  .addArgument(
    new Argument("[groups...]", "default: all but ceiling and paper").choices([
      ...Object.keys(GROUPS),
      "ceiling",
      "paper",
    ]),
  )
  .option("--runs <count>", "of each command; the median counts", Number, 5)
  .option("--dir <dir>", "where the files go", tmpdir())
  .option("--chart <file>", "draw the comparisons as SVG")
  .option("--external-gb <size>", "of the paper's external sort", Number, 4)
  .parse();

const options = program.opts();
const groups = program.args.length > 0 ? program.args : Object.keys(GROUPS);
const directory = mkdtempSync(join(resolve(options.dir), "xisort-bench-"));
// Ctrl-C reaches the command being timed too; its failure then ends the run through `finally`.
process.on("SIGINT", () => {});

try {
  const installed = Object.entries(versions()).flatMap(([name, version]) => (version ? [`${name} ${version}`] : []));
  console.log(
    `${cpus()[0]?.model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB; ${installed.join(", ")}`,
  );
  const bench = new Bench(directory, options.runs);
  const speedGroups = groups.filter((group) => group in GROUPS);
  const results = [
    ...(speedGroups.length > 0 ? measureSpeed(bench, speedGroups) : []),
    ...(groups.includes("ceiling") ? measureCeiling(bench) : []),
    ...(groups.includes("paper") ? reproducePaper(bench, options.externalGb) : []),
  ];
  if (options.chart) {
    writeFileSync(options.chart, drawChart(results.filter(({ isCharted, peer }) => isCharted && !peer.missing)));
  }
  process.exitCode = results.some(({ isMissed }) => isMissed) ? 1 : 0;
} finally {
  rmSync(directory, { recursive: true, force: true });
}
