// The moving traces of a 2-D view, as SVG paths over the plot.
// Plotly's own animation re-reads every trace's schema on each frame, which halves the frame rate.

import { svg } from "./dom.js";

const DASHES = { solid: "none", dash: "9 9", dot: "3 3" };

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

function lines({ line, fillcolor, opacity, meta }, pixels) {
  const stroke = { stroke: line.color, "stroke-width": line.width, "stroke-dasharray": DASHES[line.dash] };
  return [
    svg("path", {
      d: pathOf(pixels),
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
