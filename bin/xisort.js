#!/usr/bin/env node
// bin/package.json makes this file CommonJS, which spares every run the start of Node's module loader.
require("../dist/cli.cjs");
