#!/usr/bin/env node
// This file is plain JavaScript, so that an old Node can parse it and explain why the compiled CLI cannot start.
import { existsSync } from 'node:fs';

const main = new URL('../dist/cli/main.js', import.meta.url);
const [major, minor] = process.versions.node.split('.').map(Number);

function fail(message) {
  process.stderr.write(`${message}\n`);
  process.exitCode = 1;
}

if (major < 20 || (major === 20 && minor < 19)) {
  fail(`evpipe needs Node 20.19 or later, and this is ${process.version}: run \`npm install --global node@24\``);
} else if (!existsSync(main)) {
  fail(
    'evpipe is not compiled, because npm did not run its scripts: run `npm ci && npm pack` in a clone, and install that file',
  );
} else {
  import(main);
}
