import { derivedData } from "../../compiler/derived-data.js";
import type { Description } from "../../report/typeset/problem.js";
import type { Checked } from "./translate.js";

/** mathjs is loaded only for a problem that has data to simplify. */
export async function describeProblem({
  statements,
  model,
}: Pick<Checked, "statements" | "model">): Promise<Description> {
  const derived = derivedData(model);
  const unsquared = model.estimators.filter(({ value }) => "op" in value).map(({ name }) => name);
  if (derived.data.length === 0) return { statements, unsquared };
  return { statements, unsquared, derived: (await import("../../report/typeset/data.js")).typesetData(derived) };
}
