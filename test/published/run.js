// Runs every row of every reference table, and prints each table's largest relative deviation.
// Usage: npm run published [-- WORD...], for the tables whose names hold all the words.
import { allTables, describeDeviation, deviations } from "./tables.js";

const words = process.argv.slice(2).map((word) => word.toLowerCase());
const tables = (await allTables()).filter(({ name }) => words.every((word) => name.toLowerCase().includes(word)));
if (tables.length === 0) {
  console.error(`no table's name holds ${words.map((word) => `'${word}'`).join(" and ")}`);
  process.exit(2);
}

const width = Math.max(...tables.map(({ name }) => name.length));
const print = (name, rows, largest, allowed, seconds, where) =>
  console.log(
    [name.padEnd(width), rows.padStart(4), largest.padStart(9), allowed.padStart(7), seconds.padStart(7), where].join(
      "  ",
    ),
  );

print("table", "rows", "deviation", "allowed", "seconds", "where");
let failed = 0;
for (const table of tables) {
  const start = performance.now();
  try {
    const all = await deviations(table);
    const relative = all.filter((entry) => entry.relative);
    const [largest] = (relative.length > 0 ? relative : all).toSorted((a, b) => b.deviation - a.deviation);
    print(
      table.name,
      String(table.rows.length),
      largest.deviation.toExponential(1),
      largest.allowed.toExponential(1),
      ((performance.now() - start) / 1000).toFixed(1),
      `${largest.column}, ${largest.row}${largest.relative ? "" : " (absolute)"}`,
    );
    const misses = all.filter(({ passed }) => !passed);
    for (const miss of misses) console.log(`  FAILED: ${describeDeviation(miss)}`);
    if (misses.length > 0) failed++;
  } catch (error) {
    console.log(`${table.name}\n  FAILED: ${error.message}`);
    failed++;
  }
}
console.log(`\n${tables.length - failed} of ${tables.length} tables are within their tolerances`);
process.exitCode = failed > 0 ? 1 : 0;
