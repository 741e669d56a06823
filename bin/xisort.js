#!/usr/bin/env node
// Loads the built command as quickly as Node allows: as CommonJS (see package.json here), and with the
// bytecode that the build kept. Another version of Node rejects that bytecode and compiles as usual.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

const [filename, cache] = ["cli.cjs", "cli.cache"].map((name) => join(__dirname, "..", "dist", name));
let cachedData;
try {
  cachedData = readFileSync(cache);
} catch {}
const source = `(function (require, __filename) {${readFileSync(filename, "utf8")}\n})`;
module.exports = new Script(source, { filename, cachedData });
module.exports.runInThisContext()(require, filename);
