import { derivedData } from "../../compiler/data.js";
import type { Description } from "../report/description.js";
import type { Checked } from "./translate.js";

export function describeProblem({ statements, model }: Checked): Description {
  return { statements, ...derivedData(model) };
}
