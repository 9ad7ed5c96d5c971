// A 2-D view that zooms with the iterate. Its inset shows the whole drawing, or else the close-up.

import { button, svg } from "./dom.js";
import { handlesOf, handleTracks } from "./layers.js";
import { drawMotion } from "./motion.js";
import { atBeat } from "./story.js";
import { prepared, tracesOf } from "./traces.js";

const EASING_MS = 160;
// The inset's own pixels. It is shown smaller, which thins its lines.
const SIDE = 220;
const GAP = 4;

const sizeOf = ([low, high]) => Math.max(high[0] - low[0], high[1] - low[1]);
const middleOf = ([low, high]) => low.map((value, i) => (value + high[i]) / 2);

function towards(box, target, share) {
  const moved = box.map((corner, end) => corner.map((value, i) => value + share * (target[end][i] - value)));
  const miss = Math.max(...moved.flat().map((value, i) => Math.abs(value - target.flat()[i])));
  return miss < 0.01 * sizeOf(target) ? target : moved;
}

const around = (a, b) =>
  [Math.min, Math.max].map((pick, end) => a[end].map((value, i) => pick(value, b[end][i])));

function frameOf([low, high], toPixel) {
  const [[left, bottom], [right, top]] = [toPixel(low), toPixel(high)];
  const grow = Math.max(0, (12 - (right - left)) / 2);
  const [width, height] = [right - left + 2 * grow, bottom - top + 2 * grow];
  return svg("rect", { class: "rs-window", x: left - grow, y: top - grow, width, height });
}

export class Camera {
  constructor(stage) {
    this.stage = stage;
    this.follows = true;
    this.picture = svg("svg", { viewBox: `0 0 ${SIDE} ${SIDE}`, "aria-hidden": "true" });
    this.inset = button(this.picture, "", () => this.swap());
    this.inset.classList.add("rs-inset");
    // Before the panel's own listeners, so that a click on the inset adds nothing to the drawing.
    const shield = (event) => this.inset.contains(event.target) && event.stopPropagation();
    stage.views.addEventListener("pointerdown", shield, { capture: true });
    this.marker = svg("svg", { class: "rs-overlay", "aria-hidden": "true" });
  }

  // A new run opens as it stands, since its handles must stay in reach. Playback then takes over.
  load(plan) {
    this.plan = plan;
    this.panel = plan && this.stage.panels[plan.view];
    this.position = this.stage.player.position;
    this.isEngaged = this.isMoving = false;
    this.drawn = null;
    for (const node of [this.inset, this.marker]) node.remove();
    this.panel?.node.append(this.marker, this.inset);
  }

  get isClose() {
    return this.panel.box === this.box && this.hasLeft;
  }

  swap() {
    this.follows = !this.isClose;
    this.engage();
  }

  engage() {
    if (this.panel.isZoomed) this.panel.fit();
    this.hasLeft = this.isClose;
    this.box = this.panel.box;
    this.isEngaged = true;
  }

  windowAt(frame) {
    return this.plan.cuts.findLast(([from]) => from <= frame)?.[1];
  }

  move({ frame }, now) {
    const elapsed = now - (this.clock ?? now);
    this.clock = now;
    const { panel } = this;
    if (!panel) return;
    const { position } = this.stage.player;
    if (position !== this.position && this.follows && !panel.isZoomed) this.engage();
    this.position = position;
    // Fit, a pan and the wheel all take the view from the camera.
    this.isEngaged &&= panel.box === this.box && !panel.isZoomed;
    const target = (this.follows && this.windowAt(frame)) || panel.view.extent;
    this.isMoving = this.isEngaged && String(target) !== String(this.box);
    if (!this.isMoving || panel.isHeld || panel.isDragging) return;
    const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    panel.box = this.box = towards(this.box, target, isCalm ? 1 : -Math.expm1(-elapsed / EASING_MS));
    this.hasLeft = this.box !== panel.view.extent;
    panel.isStale = true;
  }

  // In the corner that is farthest from every handle, and from the close-up.
  place({ toPixel, inset: [top, right, bottom, left] }, close) {
    const { node, view } = this.panel;
    const handles = view.editable ? handlesOf(this.stage.editor.layers, 2) : [];
    const pixels = this.isClose
      ? []
      : [middleOf(close), ...handles.map((handle) => handle.place)].map(toPixel);
    const side = this.inset.offsetWidth;
    const corners = [top + GAP, node.clientHeight - bottom - GAP - side].flatMap((y) =>
      [node.clientWidth - right - GAP - side, left + GAP].map((x) => [x, y]),
    );
    const room = (corner) =>
      Math.min(
        ...pixels.map((pixel) =>
          Math.max(...pixel.map((value, i) => Math.abs(value - corner[i] - side / 2))),
        ),
      );
    const [x, y] =
      corners.find((corner) => room(corner) > side / 2 + 4 * GAP) ??
      corners.sort((a, b) => room(b) - room(a))[0];
    Object.assign(this.inset.style, { left: `${x}px`, top: `${y}px` });
  }

  draw(theme, moment) {
    const { panel } = this;
    const projection = panel?.projection();
    if (!projection) return;
    const signature = JSON.stringify([moment, projection.signature, theme.signature]);
    if (signature === this.drawn) return;
    this.drawn = signature;
    const { isClose } = this;
    const close = isClose ? this.box : this.windowAt(moment.frame);
    // A view that has pulled back shows the whole drawing already.
    this.inset.hidden = !close || sizeOf(close) > sizeOf(panel.view.extent);
    this.marker.replaceChildren(
      ...(!this.inset.hidden && !isClose ? [frameOf(close, projection.toPixel)] : []),
    );
    if (this.inset.hidden) return;
    this.inset.title = this.inset.ariaLabel = isClose ? "Show the whole drawing" : "Zoom in and follow";
    this.place(projection, close);
    const box = isClose ? around(panel.view.extent, close) : close;
    const [size, middle] = [sizeOf(box), middleOf(box)];
    const toPixel = ([x, y]) => [
      SIDE * (0.5 + (x - middle[0]) / size),
      SIDE * (0.5 - (y - middle[1]) / size),
    ];
    const context = { ...panel.context(theme, moment), box, size };
    const handles = panel.view.editable ? handleTracks(this.stage.editor.layers, 2).map(prepared) : [];
    const traces = [...panel.tracks, ...handles]
      .flatMap((track) => tracesOf({ ...track, trail: 0 }, atBeat(track, context)))
      .filter((trace) => trace.mode)
      .map((trace) => ({ ...trace, text: [] }));
    drawMotion(this.picture, traces, { toPixel, inset: [0] });
    if (isClose) this.picture.append(frameOf(close, toPixel));
  }
}
