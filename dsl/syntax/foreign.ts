// Notation from papers and from other languages, and how each is written here.

import { Foreign, Identifier, is, superscripts, type Token } from "../lexer.js";
import { Fault, quote, spanning } from "./fault.js";

const products = "write 'a*b' for a product with a number, 'dot(a, b)' for one of vectors";
const remedies: readonly (readonly [spellings: string, remedy: string])[] = [
  ["&& & ∧", "write 'and'"],
  ["|| ∨", "write 'or', or 'norm(a)' for a length"],
  ["| ‖", "write 'abs(a)' or 'norm(a)' for a size, and 'or' between conditions"],
  ["! ~ ¬", "write 'not'"],
  ["~= <>", "write '!='"],
  ["=<", "write '<='"],
  ["=>", "write '>='"],
  [":=", "write '='"],
  ["+= -= *= /=", "a name is defined once, so write the whole value in one definition"],
  [".* ./ .^", "write '*', '/' and '^' with no dot, and 'inner(a, b)' to sum the products of entries"],
  ["· ⋅ • ∙", products],
  ["@", "write 'A*B' for a matrix product"],
  [":", "write 'inner(A, B)' for a contraction; indices take no ranges"],
  ["?", "write 'conditional(condition, a, b)'"],
  ["{ }", "group with '( )', and write vectors with '[ ]'"],
  ["%", "a comment starts with '#', and there is no remainder operator"],
  ["\\", "to continue a statement, indent its next line"],
  ["' ’ ′", "write 'transpose(A)' for a transpose, and 'grad(u)[i]' for a derivative"],
  ["÷", "write '/'"],
  ["⊗", "write 'outer(a, b)'"],
  ["√", "write 'sqrt(a)'"],
  ["∇", "write 'grad(u)', 'div(u)' or 'curl(u)'"],
  ["∂", "write 'grad(u)[i]' for a derivative, and 'boundary()' for the boundary"],
  ["∆", "write 'div(grad(u))'"],
  ["∫", "an integral is written 'f*dx'"],
  ["∈", "write 'in'"],
];

/** The fault for a `Foreign` token. */
export function explainForeign(tokens: readonly Token[], index: number): Fault {
  const { image, span, tokenType } = tokens[index];
  if (tokenType.name === "OpenString") return new Fault("this string has no closing quote on its line", span);
  if (tokenType.name === "ForeignComment") {
    return new Fault(`a comment starts with '#', not '${image.slice(0, 2)}'`, { ...span, end: span.start + 2 });
  }
  if (image === ";") {
    const next = tokens[index + 1];
    const remedy = !next || is(next, Foreign) ? "remove the ';'" : "start a new line, or separate entries with ','";
    return new Fault(`a statement ends with its line, not with ';'; ${remedy}`, span);
  }
  if (image === "." && is(tokens[index + 1], Identifier)) return explainAttribute(tokens, index);
  if (superscripts.includes(image[0])) return new Fault(`a superscript is not read; ${superscriptRemedy(image)}`, span);
  const remedy = remedies.find(([spellings]) => spellings.split(" ").includes(image))?.[1];
  if (remedy) return new Fault(`${quote(image)} is not an operator here; ${remedy}`, span);
  if (/^[\p{C}\p{M}\ufffd]/u.test(image)) {
    const code = image.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
    return new Fault(`the character U+${code} cannot stand here; remove it, or save the file as UTF-8 text`, span);
  }
  return new Fault(`the character ${quote(image)} cannot stand here`, span);
}

function superscriptRemedy(image: string): string {
  if (image.includes("ᵀ")) return "write 'transpose(A)'";
  if (image === "⁺" || image === "⁻") return `write '${image === "⁺" ? "plus" : "minus"}(u)' for one side of a facet`;
  return `write a power as ${quote("^" + image.normalize("NFKC").replaceAll("−", "-"))}`;
}

function explainAttribute(tokens: readonly Token[], index: number): Fault {
  const [owner, attribute, , axis, closing] = [tokens[index - 1], ...tokens.slice(index + 1, index + 5)];
  const span = spanning(tokens[index], attribute);
  const subject = is(owner, Identifier) && owner.image.length <= 20 ? owner.image : "...";
  const written = quote("." + attribute.image);
  if (attribute.image === "T") return new Fault(`${written} is written 'transpose(${subject})' here`, span);
  if (attribute.image === "dx") {
    const direction = closing?.image === ")" && /^\w$/.test(axis.image) ? axis.image : "i";
    return new Fault(`${written} is written 'grad(${subject})[${direction}]' here`, span);
  }
  const component = ["x", "y", "z"].indexOf(attribute.image);
  if (component >= 0) return new Fault(`${written} is written '${subject}[${component}]' here`, span);
  const remedy = `call a function by its name alone, as in ${quote(attribute.image + "(...)")}; ${products}`;
  return new Fault(`a name cannot follow a '.'; ${remedy}`, span);
}
