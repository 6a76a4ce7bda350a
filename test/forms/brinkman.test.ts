import { describe, expect, test } from "vitest";
import { quickMisses } from "../published/tables.js";
import tables from "../published/tables/brinkman.js";

describe("reference tables", () => {
  for (const table of tables.filter(({ quick }) => quick > 0))
    test(table.name, async () => expect(await quickMisses(table)).toEqual([]));
});
