// The problem and the listing at one moment, as a Plotly figure, for saved images.

import { plainText } from "./dom.js";
import { typeset } from "./formula.js";
import { translucent } from "./theme.js";

const ROW_CHARACTERS = 42;

// In the subset of HTML that Plotly reads.
function markup(node) {
  if (!node.tagName) return plainText(node.textContent ?? node);
  const [tag, inside] = [node.tagName.toLowerCase(), [...node.childNodes].map(markup).join("")];
  if (node.style.color) return `<span style="color:${node.style.color}"><b>${inside}</b></span>`;
  return tag === "span" ? inside : `<${tag}>${inside}</${tag}>`;
}

// Rows break after a space, and never within a formula.
function wrapped(text, colours) {
  const pieces = typeset(text, colours).flatMap((part) => (part.tagName ? part : part.split(/(?<= )/)));
  const rows = [""];
  let [used, canBreak] = [0, false];
  for (const piece of pieces) {
    const plain = piece.textContent ?? piece;
    if (canBreak && used + plain.length > ROW_CHARACTERS) {
      rows.push("");
      used = 0;
    }
    rows[rows.length - 1] += markup(piece);
    [used, canBreak] = [used + plain.length, plain.endsWith(" ")];
  }
  return rows;
}

export function printedGuide({ statement, listing }, colours, theme, { frame, begun }, height) {
  const ran = new Map(listing.runs[frame]?.slice(0, begun));
  const current = [...ran.keys()].at(-1);
  const rows = [...wrapped(statement, colours), "", `<b>${plainText(listing.title)}</b>`].map((text) => ({
    text,
  }));
  for (const [line, { text }] of listing.lines.entries()) {
    const own = [text.trim(), ran.get(line)].filter(Boolean).flatMap((part) => wrapped(part, colours));
    rows.push(...own.map((row) => ({ text: row, isInner: text[0] === " ", isCurrent: line === current })));
  }
  const size = Math.min(1.1 * theme.font.size, height / (1.45 * (rows.length + 1)));
  const band = {
    type: "rect",
    x0: 0,
    x1: 1,
    layer: "below",
    line: { width: 0 },
    fillcolor: translucent(theme.colour("inner"), 0.15),
  };
  const words = {
    mode: "text",
    x: rows.map((row) => (row.isInner ? 0.07 : 0.03)),
    y: rows.map((_, i) => i),
    text: rows.map((row) => row.text),
    textposition: "middle right",
    textfont: { ...theme.font, size },
  };
  const layout = {
    width: Math.ceil(0.64 * ROW_CHARACTERS * size),
    height,
    margin: { l: 0, r: 0, t: 0, b: 0 },
    paper_bgcolor: theme.background,
    plot_bgcolor: theme.background,
    xaxis: { visible: false, range: [0, 1] },
    yaxis: { visible: false, range: [height / (1.45 * size) - 1, -1] },
    shapes: rows.flatMap((row, i) => (row.isCurrent ? { ...band, y0: i - 0.5, y1: i + 0.5 } : [])),
  };
  return { data: [words], layout };
}
