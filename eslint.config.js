import javascript from "@eslint/js";
import typescript from "typescript-eslint";

const folder = (name) => ({ regex: `^(\\.\\./)+${name}/`, message: `This layer must not import ${name}/.` });
const node = { regex: "^node:|/node/", message: "Node's modules stay in cli/ and runtime/node/." };
const runtimeInternals = {
  regex: "^(\\.\\./)+runtime/(?!element/|contract\\.js)",
  message: "The compiler takes only reference elements and the kernel contract from the runtime.",
};
const restrict = (files, ...patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });

export default typescript.config(
  { ignores: ["dist", "results", "**/*.generated.ts", "test/release/frozen"] },
  javascript.configs.recommended,
  typescript.configs.recommended,
  { files: ["**/*.js"], rules: { "no-undef": "off" } },
  {
    files: ["{dsl,compiler,runtime,cli}/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  restrict(["dsl/**"], folder("compiler"), folder("runtime"), folder("cli"), node),
  restrict(["compiler/**"], runtimeInternals, folder("cli"), node),
  restrict(["runtime/**"], folder("dsl"), folder("compiler"), folder("cli"), node),
  restrict(["runtime/node/**"], folder("dsl"), folder("compiler"), folder("cli")),
);
