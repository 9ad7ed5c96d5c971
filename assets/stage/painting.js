// Copies what the stage shows to a canvas, where the browser laid it out.

import { freshCanvas } from "./projection.js";

// An SVG that stands alone has no style sheet.
const STYLES = `fill fill-opacity fill-rule stroke stroke-opacity stroke-width stroke-dasharray stroke-linecap
  stroke-linejoin paint-order opacity font-family font-size text-anchor`.split(/\s+/);

async function imageOf(drawing) {
  const copy = drawing.cloneNode(true);
  const [parts, copies] = [drawing, copy].map((root) => [root, ...root.querySelectorAll("*")]);
  for (const [i, part] of parts.entries()) {
    const style = getComputedStyle(part);
    for (const name of STYLES) copies[i].style.setProperty(name, style.getPropertyValue(name));
  }
  const { width, height } = drawing.getBoundingClientRect();
  for (const [name, value] of Object.entries({ width, height })) copy.setAttribute(name, value);
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  await image.decode();
  return image;
}

// An image of each drawing within `node`, for `paint`.
export async function rasterised(node) {
  const drawings = [...node.querySelectorAll("svg")].filter(
    (drawing) => drawing.firstChild && !drawing.ownerSVGElement && drawing.getBoundingClientRect().width,
  );
  return new Map(await Promise.all(drawings.map(async (drawing) => [drawing, await imageOf(drawing)])));
}

function paintWords(context, node) {
  const { color, fontStyle, fontWeight, fontSize, fontFamily } = getComputedStyle(node.parentElement);
  Object.assign(context, { fillStyle: color, font: `${fontStyle} ${fontWeight} ${fontSize} ${fontFamily}` });
  for (const { 0: text, index } of node.data.matchAll(/[^\s-]+-?|-/g)) {
    const range = new Range();
    range.setStart(node, index);
    range.setEnd(node, index + text.length);
    const { left, top, width, height } = range.getBoundingClientRect();
    if (width) context.fillText(text, left, top + height / 2, width);
  }
}

const KEYS = {
  solid: "M-8 0h16",
  dash: "M-8 0h6m4 0h6",
  dot: "M-8 0h2m2 0h2m2 0h2m2 0h2",
  area: "M-5-5h10v10h-10z",
  square: "M-4-4h8v8h-8z",
  circle: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  diamond: "M0-5 5 0 0 5-5 0z",
  x: "M-4-4l8 8m0-8l-8 8",
};

function paintKey(context, node) {
  const { left, top, width, height } = node.getBoundingClientRect();
  const [look, isOpen] = node.className.replace("rs-key-", "").split("-");
  const mark = new Path2D(KEYS[look]);
  context.translate(left + width / 2, top + height / 2);
  context.fillStyle = context.strokeStyle = getComputedStyle(node).color;
  context.lineWidth = 1.8;
  context.stroke(mark);
  if (look === "area") context.globalAlpha *= 0.25;
  if (!isOpen) context.fill(mark);
}

function paintBox(context, node, images) {
  const style = getComputedStyle(node);
  const { left, top, width, height } = node.getBoundingClientRect();
  const image = node.matches("canvas") ? freshCanvas(node.closest(".rs-plot")) : images.get(node);
  if (style.overflowY !== "visible") {
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
  }
  // A view's moving shapes are cut off at its axes.
  const [above, after = above, below = above, before = after] = (
    style.clipPath.match(/[\d.]+(?=px)/g) ?? []
  ).map(Number);
  if (above !== undefined) {
    context.beginPath();
    context.rect(left + before, top + above, width - before - after, height - above - below);
    context.clip();
  }
  if (image) return context.drawImage(image, Math.round(left), Math.round(top), width, height);
  if (node.matches("svg")) return;
  context.globalAlpha *= style.opacity;
  context.fillStyle = style.backgroundColor;
  context.fillRect(left, top, width, height);
  if (node.matches(".rs-inset")) {
    context.strokeStyle = style.borderTopColor;
    context.strokeRect(left + 0.5, top + 0.5, width - 1, height - 1);
  }
  // What stands out in front goes last.
  const depth = (child) => Number(child.matches?.(".rs-inset") ?? false);
  for (const child of [...node.childNodes].sort((a, b) => depth(a) - depth(b))) paint(context, child, images);
}

export function paint(context, node, images) {
  if (node.nodeType === Node.TEXT_NODE) return paintWords(context, node);
  if (node.matches("footer") || !node.getClientRects().length) return;
  context.save();
  if (node.matches(".rs-key i")) paintKey(context, node);
  else paintBox(context, node, images);
  context.restore();
}
