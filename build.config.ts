import { mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { type BuildOptions, build } from "esbuild";

/** Replaces a file in one step, so that a running xisort never loads half of it. */
function publish(name: string, contents: Uint8Array | string): void {
  const path = `dist/${basename(name)}`;
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}

/** TypeScript tools cannot parse a decorator on a function, so kernels write `// @inline`. */
function readKernelSource(name: string, directory: string): string | null {
  try {
    return readFileSync(resolve(directory, name), "utf8").replace(/^\/\/ @inline$/gm, "@inline");
  } catch {
    return null;
  }
}

/** Compiling takes ten times as long as the rest of the build, so it is skipped when nothing changed. */
function kernelIsCurrent(): boolean {
  const changedAt = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = readdirSync("src/kernel", { recursive: true }).map((name) => `src/kernel/${name}`);
  return [...sources, "build.config.ts"].every((path) => changedAt(path) < changedAt("dist/kernel.wasm"));
}

async function compileKernel(): Promise<void> {
  const { default: asc } = await import("assemblyscript/asc");
  const flags = [
    "src/kernel/assembly/index.ts --outFile kernel.wasm -O3 --noAssert --runtime stub --use abort=",
    "--enable simd,threads --importMemory --sharedMemory --zeroFilledMemory --maximumMemory 32768",
    // Keeps the functions' names, for profilers. The code is optimised all the same.
    "--debug",
  ];
  const { error } = await asc.main(flags.join(" ").split(" "), {
    stderr: process.stderr,
    readFile: readKernelSource,
    writeFile: publish,
  });
  if (error) throw error;
}

async function bundle(options: BuildOptions): Promise<void> {
  const { outputFiles } = await build({
    bundle: true,
    platform: "node",
    target: "node20",
    packages: "external",
    outdir: "dist",
    ...options,
    write: false,
  });
  for (const file of outputFiles) publish(file.path, file.contents);
}

mkdirSync("dist", { recursive: true });
if (!kernelIsCurrent()) await compileKernel();
await bundle({ entryPoints: { index: "src/index.ts" }, format: "esm" });
// Node starts one CommonJS file much sooner than a graph of modules, and start-up is most of a small sort.
await bundle({
  entryPoints: { cli: "src/cli/main.ts", worker: "src/engine/worker.ts" },
  format: "cjs",
  outExtension: { ".js": ".cjs" },
  define: { "import.meta.url": "__filename" },
  supported: { "dynamic-import": false },
});
