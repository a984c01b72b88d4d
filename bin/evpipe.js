#!/usr/bin/env node
// Plain JavaScript that an old Node can read too, so that it can say why the compiled command line would not start.
import { existsSync } from 'node:fs';

const main = new URL('../dist/cli/main.js', import.meta.url);
const [major, minor] = process.versions.node.split('.').map(Number);

function refuse(message) {
  process.stderr.write(`${message}\n`);
  process.exitCode = 1;
}

if (major < 20 || (major === 20 && minor < 19)) {
  refuse(`evpipe needs Node 20.19 or later, and this is ${process.version}: run \`npm install --global node@24\``);
} else if (!existsSync(main)) {
  refuse('npm ran no scripts, so evpipe is not compiled: run `npm ci && npm pack` in a clone, and install that file');
} else {
  import(main);
}
