// The handles, drawn over the plot so that they follow the pointer without waiting for anything.

import { svg } from "./dom.js";
import { handlesOf, isSame } from "./layers.js";
import { pathOf } from "./motion.js";
import { add, arrowOutline, norm } from "./outlines.js";

const GLYPHS = {
  circle: "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
  square: "M-5-5h10v10h-10z",
  diamond: "M0-7 7 0 0 7-7 0z",
  triangle: "M0-7 8 7h-16z",
};

// Straight down to the level z = 0, and from there along both axes to the origin.
function plumbLine([x, y, z], toPixel) {
  const [top, foot, ...floor] = [
    [x, y, z],
    [x, y, 0],
    [x, 0, 0],
    [0, 0, 0],
    [0, y, 0],
  ].map(toPixel);
  const reading = `(${[x, y, z].map((value) => Number(value.toPrecision(3))).join(", ")})`;
  return [
    svg("path", { class: "rs-floor", d: `${pathOf([foot, ...floor])}z` }),
    svg("path", { class: "rs-plumb", d: pathOf([top, foot]) }),
    svg("ellipse", { cx: foot[0], cy: foot[1], rx: 5, ry: 2.5, fill: "currentColor" }),
    svg("text", { x: top[0] + 10, y: top[1] + 18 }, reading),
  ];
}

function guides(handle, pixel, { toPixel }, active) {
  const isActive = active?.layer.name === handle.layer.name && active.index === handle.index;
  const lines = [];
  if (handle.from)
    lines.push(svg("path", { class: "rs-arrow", d: pathOf(arrowOutline(toPixel(handle.from), pixel, 15)) }));
  if (handle.place.length === 3 && handle.part === "main") {
    const foot = toPixel([handle.place[0], handle.place[1], 0]);
    lines.push(svg("path", { class: "rs-stem", d: `${pathOf([pixel, foot])}m-3 0h6` }));
  }
  if (handle.place.length === 3 && isSame(handle, active)) lines.push(...plumbLine(handle.place, toPixel));
  if (handle.center && isActive) {
    const [cx, cy] = toPixel(handle.center);
    lines.push(svg("circle", { class: "rs-preview", cx, cy, r: norm(add(pixel, [cx, cy], -1)) }));
  }
  return lines;
}

export function drawHandles(overlay, layers, dim, projection, theme, active) {
  const outlines = layers
    .filter((layer) => layer.shape === "outline" && active?.layer.name === layer.name)
    .map((layer) =>
      svg("path", { class: "rs-preview", d: `${pathOf(layer.rows.map(projection.toPixel))}z` }),
    );
  const groups = handlesOf(layers, dim).flatMap((handle) => {
    const pixel = projection.toPixel(handle.place);
    if (!pixel.every(Number.isFinite)) return [];
    const { layer, index, part, label } = handle;
    const isHollow = part !== "main" || handle.from;
    const glyph = svg("path", {
      d: GLYPHS[part === "main" ? layer.symbol : "circle"],
      transform: `translate(${pixel})`,
      class: `rs-handle${isHollow ? " rs-hollow" : ""}${isSame(handle, active) ? " rs-active" : ""}`,
      "data-handle": `${layer.name}-${index}-${part}`,
    });
    const text =
      label && layer.rows.length <= 40 ? [svg("text", { x: pixel[0] + 8, y: pixel[1] - 8 }, label)] : [];
    return svg(
      "g",
      { color: theme.colour(layer.role) },
      ...guides(handle, pixel, projection, active),
      glyph,
      ...text,
    );
  });
  overlay.replaceChildren(...outlines, ...groups);
}
