// Text with mathematics between dollar signs, as plain elements: no fonts, no library, no markup.

import { element } from "./dom.js";

// A word or one character, then any subscript and superscript.
const ATOM = /([a-z]{3,}|.)(?:_(\{.*?\}|.))?(?:\^(\{.*?\}|.))?/gu;

const isMath = (_, i) => i % 2 === 1;
const spelling = ([, base, below, above]) => base + (below ? `_${below}` : "") + (above === "+" ? "^+" : "");

function letters(text) {
  return /^(?!Σ)\p{L}$/u.test(text) ? element("i", {}, text) : text;
}

function atom(match, colours) {
  const [, base, below, above] = match;
  const script = (tag, text) => (text ? [element(tag, {}, letters(text.replace(/[{}]/g, "")))] : []);
  const parts = [letters(base), ...script("sub", below), ...script("sup", above === "T" ? "⊤" : above)];
  const name = spelling(match);
  if (!colours.has(name)) return parts;
  const symbol = element("span", { class: "rs-symbol", "data-symbol": name }, ...parts);
  symbol.style.color = colours.get(name);
  return [symbol];
}

// `colours` has the symbols that stand for something drawn.
export function typeset(text, colours) {
  return text.split("$").map((part, i) => {
    if (!isMath(part, i)) return part;
    return element(
      "span",
      { class: "rs-math" },
      ...[...part.matchAll(ATOM)].flatMap((m) => atom(m, colours)),
    );
  });
}

export function symbolsIn(text) {
  return text
    .split("$")
    .filter(isMath)
    .flatMap((part) => [...part.matchAll(ATOM)].map(spelling));
}
