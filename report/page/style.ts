import { Markup } from "../markup.js";

export const style = new Markup(`
html { background: #fff; color: #111; color-scheme: light; }
body { max-width: 1160px; margin: 2rem auto 4rem; padding: 0 1.5rem;
  font: 16px/1.45 "Latin Modern Roman", "Latin Modern Math", "STIX Two Text", "Times New Roman", Times, serif; }
h1, h2, h3 { line-height: 1.2; overflow-wrap: anywhere; break-after: avoid; }
h1 { font-size: 1.9rem; margin: 0 0 0.3rem; }
h2 { font-size: 1.3rem; margin: 2rem 0 0.8rem; padding-bottom: 0.25rem; border-bottom: 1px solid #ccc; }
h3 { font-size: 1.05rem; margin: 1.5rem 0 0.6rem; }
a { color: #0072b2; display: inline-block; }
sub, sup { line-height: 0; font-size: 75%; }
code, pre { font: 0.8rem/1.4 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace;
  white-space: pre-wrap; overflow-wrap: anywhere; }
summary { cursor: pointer; }
.note, .place, dt { color: #555; }
.place { font-size: 0.8rem; }
.failure, .warning { border-left: 3px solid #d55e00; background: #fdf3ec; padding: 0.5rem 0.8rem; margin: 0.8rem 0; }
.warning { border-color: #e69f00; background: #fdf8ec; overflow-wrap: anywhere; }
.failure pre { margin: 0.2rem 0 0; }
.scroll { overflow-x: auto; max-width: 100%; }
table { border-collapse: collapse; font-size: 0.875rem; font-variant-numeric: tabular-nums;
  border-top: 1.5px solid; border-bottom: 1.5px solid; }
tbody { border-top: 0.75px solid; }
th, td { padding: 0.12rem 0.45rem; text-align: right; white-space: nowrap; }
thead th { font-weight: normal; padding-block: 0.3rem; }
.words { text-align: left; white-space: normal; }
.figures, .shares { display: flex; flex-wrap: wrap; gap: 1rem 0.25rem; align-items: flex-start; }
.shares { gap: 1rem 2rem; margin-bottom: 1rem; }
figure { margin: 0; max-width: 100%; break-inside: avoid; }
figure svg { display: block; overflow: visible; max-width: 100%; height: auto; }
figcaption { text-align: center; font-size: 0.95rem; width: 0; min-width: 100%; overflow-wrap: anywhere; }
.controls { display: flex; gap: 1rem; max-width: 40rem; margin: 0; }
.controls button { width: 4.5rem; font: inherit; }
.controls input { flex: 1; min-width: 0; accent-color: #0072b2; }
.time { margin: 0.4rem 0; }
.key { display: inline-block; }
.scroll + .scroll { margin-top: 0.8rem; }
.swatch { display: inline-block; width: 0.75em; height: 0.75em; margin: 0 0.3em; outline: 0.5px solid #555;
  print-color-adjust: exact; }
.problem { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 0.5rem 1.6rem; align-items: baseline; }
.problem dd { margin: 0; }
.problem p { margin: 0; padding: 0.15rem 0 0.15rem 2rem; text-indent: -2rem; max-width: 100%; box-sizing: border-box; }
.packed { display: flex; flex-wrap: wrap; column-gap: 3rem; align-items: baseline; }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "Noto Sans Math", "DejaVu Math TeX Gyre", math;
  text-indent: 0; padding-block: 0.15em; }
.tml-left { text-align: left; text-align: -webkit-left; }
@media (max-width: 700px) { .problem { display: block; } }
@media print { body { margin: 0; } table { font-size: 7pt; } }
`);
