// The traces of a 2-D view, as SVG paths over the plot.
// Plotly's own animation re-reads every trace's schema on each frame, which halves the frame rate.

import { svg } from "./dom.js";

const DASHES = { solid: "none", dash: "9 9", dot: "3 3" };

const FAR_PIXELS = 8192;
const BORDERS = [0, 1].flatMap((axis) => [-1, 1].map((sign) => [axis, sign]));

const MARKS = {
  circle: (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`,
  square: (r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
  diamond: (r) => `m0 ${-1.3 * r}l${1.3 * r} ${1.3 * r}l${-1.3 * r} ${1.3 * r}l${-1.3 * r} ${-1.3 * r}z`,
  x: (r) => `m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
};

function pixelsOf({ x, y }, toPixel) {
  return x.map((value, i) => {
    const pixel = value === null || y[i] === null ? null : toPixel([value, y[i]]);
    return pixel?.every(Number.isFinite) ? pixel.map((part) => Math.round(10 * part) / 10) : null;
  });
}

export function pathOf(pixels) {
  return pixels.map((pixel, i) => (pixel ? `${pixels[i - 1] ? "L" : "M"}${pixel}` : "")).join("");
}

// The part of a line on one side of a border. What lay beyond runs along the border instead.
function cut(pixels, [axis, sign]) {
  const excess = (pixel) => sign * pixel[axis] - FAR_PIXELS;
  return pixels.flatMap((to, i) => {
    const from = pixels[i - 1] ?? to;
    const kept = excess(to) <= 0 ? [to] : [];
    if (excess(from) <= 0 === excess(to) <= 0) return kept;
    const share = excess(from) / (excess(from) - excess(to));
    return [from.map((value, own) => value + share * (to[own] - value)), ...kept];
  });
}

// In a deep zoom the browser would lose digits, and work out millions of dashes that nobody sees.
function withinReach(pixels, isFilled) {
  if (!pixels.some((pixel) => pixel && Math.max(Math.abs(pixel[0]), Math.abs(pixel[1])) > FAR_PIXELS))
    return pixels;
  const pieces = [[]];
  for (const pixel of pixels) {
    if (pixel) pieces.at(-1).push(pixel);
    else pieces.push([]);
  }
  const closed = (piece) => (isFilled ? [...piece, ...piece.slice(0, 1)] : piece);
  return pieces.flatMap((piece) => [...BORDERS.reduce(cut, closed(piece)), null]);
}

function lines({ line, fillcolor, opacity, meta }, pixels) {
  const stroke = { stroke: line.color, "stroke-width": line.width, "stroke-dasharray": DASHES[line.dash] };
  return [
    svg("path", {
      d: pathOf(withinReach(pixels, fillcolor)),
      fill: fillcolor ?? "none",
      "fill-rule": meta ?? "nonzero",
      opacity,
      ...stroke,
    }),
  ];
}

function markers({ marker, text }, pixels) {
  const { size, symbol, color, opacity } = marker;
  const mark = MARKS[symbol.replace("-open", "")];
  const radius = (i) => (Array.isArray(size) ? size[i] : size) / 2;
  const d = pixels.map((pixel, i) => (pixel && radius(i) ? `M${pixel}${mark(radius(i))}` : "")).join("");
  const isSolid = !symbol.endsWith("open") && symbol !== "x";
  const paint = isSolid ? { fill: color } : { fill: "none", stroke: color, "stroke-width": 2 };
  const labels = (text ?? []).flatMap((label, i) =>
    pixels[i]
      ? svg("text", { x: pixels[i][0], y: pixels[i][1] - radius(i) - 4, fill: color }, unescaped(label))
      : [],
  );
  return [svg("path", { d, opacity, ...paint }), ...labels];
}

const unescaped = (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");

export function drawMotion(layer, traces, { toPixel, inset }) {
  layer.style.clipPath = `inset(${inset.map((side) => `${side}px`).join(" ")})`;
  const drawn = traces.filter((trace) => trace.x.length);
  layer.replaceChildren(
    ...drawn.flatMap((trace) => (trace.marker ? markers : lines)(trace, pixelsOf(trace, toPixel))),
  );
}
