// Pointing at a symbol lights up its shapes, and pointing at a shape lights up its symbols.

import { svg } from "./dom.js";
import { distanceToSide, handleTracks } from "./layers.js";
import { pathOf } from "./motion.js";
import { atBeat } from "./story.js";
import { prepared, tracesOf } from "./traces.js";

const [REACH, SMALL] = [8, 6];

// A track as it is drawn now, in pixels: strokes, and discs with their radii.
function marksOf(track, context, { toPixel }) {
  const traces = tracesOf({ ...track, trail: 0 }, atBeat(track, context));
  return traces
    .filter((trace) => trace.mode)
    .flatMap(({ x, y, z, marker }) => {
      const pixels = x.map((value, i) =>
        value === null ? null : toPixel([value, y[i], ...(z ? [z[i]] : [])]),
      );
      if (!marker) return [{ pixels }];
      const size = (i) => (Array.isArray(marker.size) ? marker.size[i] : marker.size);
      return pixels.flatMap((pixel, i) =>
        pixel && size(i) > 1 ? { pixels: [pixel, pixel], radius: size(i) / 2 } : [],
      );
    });
}

// A disc counts from its rim, so that a ring and what it circles can both be pointed at.
// A handle is too small for that, and must win over the edges that meet at it.
function distanceTo(place, { pixels, radius }) {
  const sides = pixels.map((from, i) =>
    from && pixels[i + 1] ? distanceToSide(place, from, pixels[i + 1]) : Infinity,
  );
  const nearest = sides.reduce((least, side) => Math.min(least, side), Infinity);
  if (!radius) return nearest;
  return (radius < SMALL ? nearest - radius : Math.abs(nearest - radius)) - 2;
}

export class Highlight {
  constructor(stage) {
    this.stage = stage;
    this.lit = [];
    this.layers = new WeakMap();
    stage.node.addEventListener("pointermove", (event) => (this.pointed = event));
    stage.node.addEventListener("pointerdown", (event) => (this.pointed = event), { capture: true });
    stage.node.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.light([]));
  }

  tracksOf(panel) {
    const layers = panel.view.editable ? this.stage.editor.layers : [];
    const handles = layers.flatMap((layer) =>
      handleTracks([layer], panel.dim).map((track) => prepared({ ...track, means: layer.means })),
    );
    return [...panel.tracks, ...handles].filter((track) => track.means?.length);
  }

  symbolsUnder({ target, clientX, clientY, buttons, pointerType }, theme, moment) {
    const symbol = target.closest?.("[data-symbol]");
    if (symbol) return [symbol.dataset.symbol];
    const panel = this.stage.panels.find((own) => own.node.contains(target));
    const projection = panel?.projection();
    if (!projection || (buttons && pointerType !== "touch")) return [];
    const { left, top } = panel.plot.getBoundingClientRect();
    const context = panel.context(theme, moment);
    let nearest = { distance: REACH, means: [] };
    for (const track of this.tracksOf(panel)) {
      for (const mark of marksOf(track, context, projection)) {
        const distance = distanceTo([clientX - left, clientY - top], mark);
        if (distance < nearest.distance) nearest = { distance, means: track.means };
      }
    }
    return nearest.means;
  }

  light(symbols) {
    this.pointed = null;
    this.lit = symbols;
  }

  draw(theme, moment) {
    if (this.pointed) this.light(this.symbolsUnder(this.pointed, theme, moment));
    const { panels, node, editor } = this.stage;
    const state = () => [moment, editor.version, panels.map((panel) => panel.projection()?.signature)];
    const signature = this.lit.length ? JSON.stringify([this.lit, state()]) : "";
    if (signature === this.drawn) return;
    this.drawn = signature;
    for (const symbol of node.querySelectorAll("[data-symbol]"))
      symbol.classList.toggle("rs-lit", this.lit.includes(symbol.dataset.symbol));
    for (const panel of panels) this.layerOf(panel).replaceChildren(...this.glows(panel, theme, moment));
  }

  layerOf(panel) {
    if (!this.layers.has(panel)) {
      this.layers.set(panel, svg("svg", { class: "rs-overlay rs-glow", "aria-hidden": "true" }));
      panel.motion.after(this.layers.get(panel));
    }
    return this.layers.get(panel);
  }

  glows(panel, theme, moment) {
    const projection = panel.projection();
    if (!projection || !this.lit.length) return [];
    const context = panel.context(theme, moment);
    return this.tracksOf(panel)
      .filter((track) => track.means.some((name) => this.lit.includes(name)))
      .flatMap((track) =>
        marksOf(track, context, projection)
          .filter(({ pixels }) => pixels.length)
          .map(({ pixels, radius }) =>
            svg("path", {
              d: pathOf(pixels),
              stroke: theme.colour(track.role),
              "stroke-width": 2 * (radius ?? 0) + 9,
            }),
          ),
      );
  }
}
