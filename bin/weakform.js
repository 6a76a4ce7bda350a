#!/usr/bin/env node
// Starts the command. This file needs no build, so it can say what to do when an install has left the build out.
import { existsSync } from "node:fs";

const command = new URL("../dist/cli/main.js", import.meta.url);
if (existsSync(command)) await import(command.href);
else {
  process.exitCode = 1;
  console.error(`weakform: error: this copy of weakform has not been built, since its 'prepare' script was not run.
In a clone of weakform, build it and pack it:
  npm install && npm run build && npm pack
Then, in your project, install the packed file, which needs no build:
  npm install PATH/TO/weakform-VERSION.tgz`);
}
