#!/usr/bin/env node
// The `weakform` command. Each subcommand is imported on use, which keeps a cached run quick to start.
import { readFileSync } from "node:fs";
import { Command, CommanderError, Option } from "commander";
import { restartWithinLimit } from "../runtime/node/address-space.js";
import {
  type Options,
  solveOptions,
  sourceOptions,
  studyOptions,
  UsageError,
  varyOption,
  outOption,
  portOption,
} from "./commands/options.js";
import { formatMessage } from "./compilation/errors.js";
import { print, printError } from "./terminal.js";

const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")) as {
  version: string;
};

const program = new Command("weakform")
  .description("Compiles variational forms, solves them and prints their convergence tables.")
  .version(version)
  .exitOverride()
  .showHelpAfterError("(add --help for usage)")
  .configureOutput({ writeOut: print, writeErr: printError })
  .addHelpText(
    "after",
    "\nExit status: 0 success; 1 a fault in the input, a failed solve or a failed test; 2 wrong usage.",
  );

function command<Operand>(
  usage: string,
  description: string,
  options: Option[],
  action: (operand: Operand, options: Options) => Promise<number>,
): void {
  const subcommand = program.command(usage).description(description);
  for (const option of options) subcommand.addOption(option);
  subcommand.action(async (operand: Operand, given: Options) => {
    process.exitCode = await action(operand, given);
  });
}

command<string>(
  "run <FILE>",
  "solve each level and print the table",
  [...sourceOptions(), ...studyOptions(), ...solveOptions()],
  async (...given) => (await import("./commands/run.js")).run(...given),
);
command<string[]>(
  "compare <FILE...>",
  "run several formulations or settings, side by side",
  [
    varyOption(),
    new Option("--stability", "compare their inf-sup constants").conflicts("adapt"),
    ...sourceOptions(),
    ...studyOptions(),
    ...solveOptions(),
  ],
  async (paths, options) =>
    options.stability
      ? (await import("./commands/stability.js")).stability(paths, options)
      : (await import("./commands/run.js")).compare(paths, options),
);
command<string[]>("check <FILE...>", "report errors without solving", sourceOptions(), async (...given) =>
  (await import("./commands/check.js")).check(...given),
);
command<string>(
  "verify <FILE>",
  "test the equations and estimators against the exact solution",
  [...sourceOptions(), ...solveOptions()],
  async (...given) => (await import("./commands/verify.js")).verify(...given),
);
command<string>(
  "stability <FILE>",
  "test the inf-sup condition on uniform meshes",
  [varyOption(), ...sourceOptions(), outOption(), ...solveOptions()],
  async (path, options) => (await import("./commands/stability.js")).stability([path], options),
);
command<string[]>(
  "compile <FILE...>",
  "write NAME.ts for each NAME.form",
  [
    new Option("--out <DIR>", "the folder to write to").makeOptionMandatory(),
    new Option("--watch", "compile again when a file changes"),
    ...sourceOptions(),
  ],
  async (...given) => (await import("./commands/compile.js")).compile(...given),
);
command<string | undefined>(
  "examples [NAME]",
  "list the forms that come with weakform, or copy one out",
  [new Option("--out <DIR>", "the folder to copy into (default: this one)")],
  async (...given) => (await import("./commands/examples.js")).examples(...given),
);
command<Options>(
  "playground",
  "serve a page on which forms are edited and solved in the browser",
  [portOption(), new Option("--out <DIR>", "write the page as DIR/index.html instead, for any web host")],
  async (options) => (await import("./commands/playground.js")).playground(options),
);
program
  .command("lsp")
  .description("serve an editor, by the Language Server Protocol")
  .option("--stdio", "talk on standard input and output, which is the only way")
  .addOption(new Option("--clientProcessId <ID>").hideHelp())
  .action(async () => (await import("../editor/server/server.js")).serve());

try {
  const restarted = await restartWithinLimit();
  if (restarted === undefined) await program.parseAsync();
  else process.exitCode = restarted;
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    const isUsage = error instanceof UsageError;
    const message = isUsage
      ? { severity: "error" as const, message: error.message }
      : (await import("./commands/job.js")).explain(error);
    printError(`${formatMessage(message)}\n`);
    process.exitCode = isUsage ? 2 : 1;
  }
}
