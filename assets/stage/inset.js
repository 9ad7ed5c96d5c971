// A following camera's second picture: the whole drawing, or else the close-up.

import { button, svg } from "./dom.js";
import { hasEdges, nearEdges } from "./edges.js";
import { handlesOf, handleTracks } from "./layers.js";
import { drawMotion } from "./motion.js";
import { atBeat } from "./story.js";
import { prepared, tracesOf } from "./traces.js";

// Its own pixels. It is shown smaller, which thins its lines.
const SIDE = 220;
const GAP = 4;

export const sizeOf = ([low, high]) => Math.max(...high.map((value, i) => value - low[i]));
const middleOf = ([low, high]) => low.map((value, i) => (value + high[i]) / 2);

const around = (pixels) =>
  [Math.min, Math.max].map((pick) => [0, 1].map((i) => pick(...pixels.map((pixel) => pixel[i]))));

// In pixels. In 3-D, that of the ball which the box holds, enlarged by `scale`.
function shadowOf(box, toPixel, scale = 1) {
  if (box[0].length === 2) return around(box.map(toPixel));
  const middle = middleOf(box);
  const center = toPixel(middle);
  const reaches = middle.map((_, axis) => toPixel(middle.with(axis, box[1][axis])));
  const [wide, tall] = center.map((value, i) => Math.hypot(...reaches.map((pixel) => pixel[i] - value)));
  return [-scale, scale].map((sign) => [center[0] + sign * wide, center[1] + sign * tall]);
}

function frameOf([[left, top], [right, bottom]]) {
  const grow = Math.max(0, (12 - (right - left)) / 2);
  const [width, height] = [right - left + 2 * grow, bottom - top + 2 * grow];
  return svg("rect", { class: "rs-window", x: left - grow, y: top - grow, width, height });
}

function inPixels({ x, y, z, ...trace }, toPixel) {
  const pixels = x.map((value, i) =>
    value === null ? [null, null] : toPixel([value, y[i], z?.[i]].slice(0, z ? 3 : 2)),
  );
  return { ...trace, text: [], x: pixels.map(([u]) => u), y: pixels.map(([, v]) => v) };
}

export class Inset {
  constructor(stage, panel, onclick) {
    this.stage = stage;
    this.panel = panel;
    this.picture = svg("svg", { viewBox: `0 0 ${SIDE} ${SIDE}`, "aria-hidden": "true" });
    this.node = button(this.picture, "", onclick);
    this.node.classList.add("rs-inset");
    this.node.hidden = true;
    this.marker = svg("svg", { class: "rs-overlay", "aria-hidden": "true" });
    panel.node.append(this.marker, this.node);
    // Before the panel's own listeners, so that a click on the inset adds nothing to the drawing.
    const shield = (event) => this.node.contains(event.target) && event.stopPropagation();
    stage.views.addEventListener("pointerdown", shield, {
      capture: true,
      signal: stage.panelListeners.signal,
    });
  }

  // In a corner that is clear of the handles, the optimum and the close-up. In a close-up it moves only if it must.
  place({ toPixel, inset: [top, right, bottom, left] = [0, 0, 0, 0] }, close, isClose) {
    const { node, view, dim, tracks, title } = this.panel;
    const handles = view.editable ? handlesOf(this.stage.editor.layers, dim) : [];
    const optima = tracks.flatMap((track) => (track.role === "optimum" && track.shared.points) || []);
    const prized = [middleOf(close), ...optima].map(toPixel);
    const pixels = [...prized, ...handles.map((handle) => toPixel(handle.place))];
    const side = this.node.offsetWidth;
    const corners = [
      Math.max(top, title.offsetTop + title.offsetHeight) + GAP,
      node.clientHeight - bottom - GAP - side,
    ].flatMap((y) => [node.clientWidth - right - GAP - side, left + GAP].map((x) => [x, y]));
    const room = (marks, at) =>
      Math.min(
        ...marks.map((pixel) =>
          Math.max(...pixel.map((value, i) => Math.abs(value - corners[at][i] - side / 2))),
        ),
      );
    const isClear = (marks) => (at) => room(marks, at) > side / 2 + 4 * GAP;
    const order = [...corners.keys()].sort((a, b) => room(prized, b) - room(prized, a));
    if (!(this.corner in corners && isClear(prized)(this.corner) && isClose))
      this.corner =
        order.find(isClear(pixels)) ??
        order.filter(isClear(prized)).sort((a, b) => room(pixels, b) - room(pixels, a))[0] ??
        order[0];
    const [x, y] = corners[this.corner];
    Object.assign(this.node.style, { left: `${x}px`, top: `${y}px` });
  }

  // What the view shows, in its pixels, with `box` for whatever fills a view.
  traces(theme, moment, projection, box) {
    const { panel } = this;
    const own = panel.context(theme, moment);
    const context = panel.dim === 2 ? { ...own, box, size: sizeOf(box) } : { ...own, fadesEdges: true };
    const handles = panel.view.editable
      ? handleTracks(this.stage.editor.layers, panel.dim).map(prepared)
      : [];
    return [...panel.tracks, ...handles].flatMap((track) => {
      const at = atBeat(track, context);
      if (panel.dim === 3 && hasEdges(track)) return nearEdges(track, at, projection);
      const drawn = tracesOf({ ...track, trail: 0 }, at).filter((trace) => trace.mode);
      return drawn.map((trace) => inPixels(trace, projection.toPixel));
    });
  }

  draw(theme, moment, close, isClose) {
    const { panel, node } = this;
    const projection = panel.projection();
    if (!projection) return;
    const signature = JSON.stringify([moment, close, isClose, projection.signature, theme.signature]);
    if (signature === this.drawn) return;
    this.drawn = signature;
    const { extent } = panel.view;
    // A view that has pulled back shows the whole drawing already.
    node.hidden = !close || sizeOf(close) >= sizeOf(extent);
    const window = !node.hidden && shadowOf(close, projection.toPixel);
    this.marker.replaceChildren(...(window && !isClose ? [frameOf(window)] : []));
    if (node.hidden) return;
    node.title = node.ariaLabel = isClose ? "Show the whole drawing" : "Zoom in and follow";
    this.place(projection, close, isClose);
    const shown = isClose ? around([...shadowOf(extent, projection.toPixel, 1.2), ...window]) : window;
    const [size, middle] = [sizeOf(shown), middleOf(shown)];
    const toPixel = (pixel) => pixel.map((value, i) => SIDE * (0.5 + (value - middle[i]) / size));
    drawMotion(this.picture, this.traces(theme, moment, projection, isClose ? extent : close), {
      toPixel,
      inset: [0],
    });
    if (isClose) this.picture.append(frameOf(window.map(toPixel)));
  }
}
