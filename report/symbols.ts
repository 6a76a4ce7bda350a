// Users' names as symbols, and as the TeX that the report turns into MathML.
import { printable } from "./table/columns.js";

// prettier-ignore
const greek = new Map(Object.entries({
  alpha: "α", beta: "β", gamma: "γ", delta: "δ", epsilon: "ϵ", varepsilon: "ε", zeta: "ζ", eta: "η", theta: "θ",
  vartheta: "ϑ", iota: "ι", kappa: "κ", lambda: "λ", mu: "μ", nu: "ν", xi: "ξ", pi: "π", varpi: "ϖ", rho: "ρ",
  varrho: "ϱ", sigma: "σ", varsigma: "ς", tau: "τ", upsilon: "υ", phi: "ϕ", varphi: "φ", chi: "χ", psi: "ψ",
  omega: "ω", Gamma: "Γ", Delta: "Δ", Theta: "Θ", Lambda: "Λ", Xi: "Ξ", Pi: "Π", Sigma: "Σ", Upsilon: "Υ", Phi: "Φ",
  Psi: "Ψ", Omega: "Ω",
}));
export const greekNames = new Map([...greek].map(([name, letter]) => [letter, name]));

/** `sigma` as σ; any other word as it is. */
export function greekLetter(word: string): string {
  return greek.get(word) ?? word;
}

/** Reads `e_u`, `kappa1` and `GammaD` as a letter with subscripts. A name of several words, `flow_rate`, stays whole. */
export function splitName(name: string): { base: string; subscripts: string[] } {
  const [head, ...subscripts] = name.split("_");
  if (head !== "" && !subscripts.includes("")) {
    if (isLetter(head)) return { base: head, subscripts };
    const match = /^([\p{L}\p{M}]+)([\d₀-₉]+)$/u.exec(head) ?? /^(\p{L}\p{Ll}+|\p{Ll})([A-Z])$/u.exec(head);
    if (match && isLetter(match[1])) return { base: match[1], subscripts: [match[2].normalize("NFKC"), ...subscripts] };
  }
  return { base: name, subscripts: [] };
}

function isLetter(word: string): boolean {
  return greek.has(word) || /^\p{L}\p{M}*$/u.test(word);
}

/** A name in math mode. `more` are further subscripts, already in TeX. */
export function texName(name: string, ...more: string[]): string {
  const { base, subscripts } = splitName(name);
  const below = [...subscripts.map(texWord), ...more];
  return texWord(base) + (below.length > 0 ? `_{${below.join(",")}}` : "");
}

function texWord(word: string): string {
  const letter = greekNames.get(greekLetter(word));
  if (letter) return `{\\${letter}}`;
  if (/^([A-Za-z]|\d+)$/.test(word)) return word;
  return `{\\${/^\w+$/.test(word) ? "mathrm" : "textrm"}{${texText(word)}}}`;
}

const escapes: Record<string, string> = {
  "\\": "\\textbackslash{}",
  "^": "\\textasciicircum{}",
  "~": "\\textasciitilde{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  '"': "''",
  "\ufffd": "?",
};

/** Any text in text mode. Greek letters become math, because pdfLaTeX has none in text. */
export function texText(text: string): string {
  return printable(text.normalize()).replace(/[\\^~<>|"{}$&#%_\ufffd\u0370-\u03ff]|-(?=-)/g, (character) => {
    if (character === "-") return "-{}";
    if (greekNames.has(character)) return `$\\${greekNames.get(character)}$`;
    return escapes[character] ?? (character < "\x80" ? `\\${character}` : character);
  });
}
