// `npm start` runs the Brinkman example and `npm start -- FILE [OPTIONS]` the user's file; both end with a report.
import { join } from "node:path";

const root = process.cwd();
const given = process.argv.slice(2);
const namesFile = given.some((word, position) =>
  position === 0 ? !word.startsWith("-") : word.endsWith(".form") && given[position - 1] !== "--with",
);
const file = namesFile ? [] : [join(root, "forms/brinkman/square.form")];
const out = given.some((word) => /^--out(=|$)/.test(word)) ? [] : ["--out", join(root, "results")];
const isCommand = ["run", "compare", "check", "verify", "compile", "examples"].includes(given[0]);
// npm moves to the package's folder, but the user's paths start where the command was typed.
process.chdir(process.env.INIT_CWD ?? root);
process.argv.splice(2, Infinity, ...(isCommand ? given : ["run", ...file, ...given, ...out]));
await import("../dist/cli/main.js");
