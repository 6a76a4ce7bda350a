// The DFG benchmarks, against the values of Nabh (1998) and John (2004).
import { expect, test } from "vitest";
import { expectRelative, runForm } from "../support/forms.js";
import { slow } from "../support/slow.js";

test("steady flow round a cylinder has the reference drag, lift and pressure difference", async () => {
  const [{ outputs }] = await runForm("cylinder/steady.form", { onWarning: expect.fail });
  expectRelative(outputs.drag, 5.57953523384, 1e-5);
  expectRelative(outputs.lift, 0.010618948146, 1e-3);
  expectRelative(outputs.pressure_difference, 0.11752016697, 2e-5);
});

test.skipIf(!slow)("unsteady flow has the reference largest drag (slow)", { timeout: 600_000 }, async () => {
  const [{ outputs }] = await runForm("cylinder/unsteady.form", {
    set: { h: 0.15, steps: 800 },
    onWarning: expect.fail,
  });
  expectRelative(outputs.largest_drag, 2.950921575, 0.005);
});
