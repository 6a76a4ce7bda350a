import { builtinModules } from "node:module";
import javascript from "@eslint/js";
import typescript from "typescript-eslint";
import noImportCycle from "./scripts/no-import-cycle.js";

const folder = (name) => ({ regex: `^(\\.\\./)+${name}/`, message: `This layer must not import ${name}/.` });
const node = {
  regex: `^node:|/node/|^(${builtinModules.join("|")})$`,
  message: "Node's modules stay in cli/, runtime/node/, editor/server/ and editor/extension/.",
};
const runtimeInternals = {
  regex: "^(\\.\\./)+runtime/(?!element/|special/|contract\\.js)",
  message:
    "The language and the compiler take only reference elements, special functions and the kernel contract from the runtime.",
};
const commandInternals = {
  regex: "^(\\.\\./)+cli/(?!compilation/(description|errors)\\.js)",
  message: "The playground takes only the wording of errors and the description of a problem from the command.",
};
const above = ["cli", "editor", "playground"].map(folder);
const restrict = (files, ...patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });

export default typescript.config(
  { ignores: ["dist", "results", "**/*.generated.ts", "test/release/frozen"] },
  javascript.configs.recommended,
  typescript.configs.recommended,
  { files: ["**/*.js"], rules: { "no-undef": "off" } },
  {
    files: ["{dsl,compiler,runtime,report,cli,editor,playground}/**/*.ts"],
    plugins: { local: { rules: { "no-import-cycle": noImportCycle } } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "local/no-import-cycle": "error",
    },
  },
  {
    files: ["report/**", "editor/service/**", "playground/**"],
    rules: { "no-restricted-globals": ["error", "Buffer", "process", "require", "global"] },
  },
  restrict(["dsl/**"], folder("compiler"), runtimeInternals, folder("report"), ...above, node),
  restrict(["compiler/**"], runtimeInternals, folder("report"), ...above, node),
  restrict(["report/**"], folder("compiler"), ...above, node),
  restrict(["runtime/**"], folder("dsl"), folder("compiler"), folder("report"), ...above, node),
  restrict(["runtime/node/**"], folder("dsl"), folder("compiler"), folder("report"), ...above),
  restrict(["editor/**"], folder("compiler"), folder("cli"), folder("playground")),
  restrict(["editor/service/**"], ...["compiler", "cli", "playground", "server", "extension"].map(folder), node),
  restrict(["playground/**"], commandInternals, folder("editor/(server|extension)"), node),
  restrict(["cli/**"], folder("editor"), folder("playground")),
  restrict(["cli/main.ts"], folder("playground")),
);
