import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { sortFile } from "../../src/index.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const fixture = (name) => join(ROOT, "fixtures", name);
export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
export const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

/** A directory that lasts as long as the test. */
export function scratch() {
  const root = mkdtempSync(join(tmpdir(), "xisort-test-"));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const path = (name) => join(root, name);
  return {
    root,
    path,
    read: (name) => readFileSync(path(name)),
    list: (name = "") => readdirSync(path(name)).sort(),
    write(name, content) {
      writeFileSync(path(name), content);
      return path(name);
    },
    mkdir(name) {
      mkdirSync(path(name));
      return path(name);
    },
    /** Runs a library function on inputs given by content, and returns the output's. */
    async sort(contents, options = {}, { extension = "dat", order = sortFile } = {}) {
      const inputs = [contents].flat().map((content, index) => this.write(`in${index}.${extension}`, content));
      await order({ inputs, output: path("out"), fsync: false, threads: 1, ...options });
      return this.read("out");
    },
  };
}
