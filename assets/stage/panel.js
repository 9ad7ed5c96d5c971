// One view: its plot, its zoom or camera, and drawing it at a step.

import { element } from "./dom.js";
import { CONFIG, flatLayout, solidLayout } from "./layouts.js";
import { cameraOf, projectionOf, rangesOf } from "./projection.js";
import { prepared, tracesOf } from "./traces.js";

const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };

export class Panel {
  constructor(Plotly, dim) {
    this.Plotly = Plotly;
    this.dim = dim;
    this.plot = element("div", { class: "rs-plot" });
    this.title = element("div", { class: "rs-title" });
    this.node = element("div", { class: "rs-panel" }, this.plot, this.title);
    this.isHeld = false;
    this.node.addEventListener("pointerdown", () => (this.isHeld = true));
    this.node.addEventListener("wheel", () => (this.isZoomed = true), { capture: true, passive: true });
    this.node.addEventListener("pointermove", () => (this.isZoomed ||= this.isHeld));
  }

  setView(view) {
    const moved = String(view.extent) !== String(this.view?.extent);
    this.view = view;
    this.tracks = view.tracks.map(prepared);
    this.title.textContent = view.title;
    this.isStale = true;
    if (!this.box || (moved && !view.editable && !this.isZoomed)) this.fit({ keepCamera: true });
    if (this.dim === 3 && moved) this.growBox();
  }

  fit({ keepCamera = false } = {}) {
    this.box = this.view.extent.map((corner) => [...corner]);
    this.reset = { camera: !keepCamera || this.reset?.camera };
    this.isZoomed = false;
    this.isStale = true;
  }

  // A 3-D plot clips at its box, so the box must keep up with a drawing that outgrows it.
  growBox() {
    const [low, high] = this.view.extent;
    const sticksOut = (i) =>
      Math.max(this.box[0][i] - low[i], high[i] - this.box[1][i]) > 0.25 * (high[i] - low[i]);
    if (!this.isDragging && [0, 1, 2].some(sticksOut)) this.fit({ keepCamera: true });
  }

  projection() {
    return this.isDrawn ? projectionOf(this.plot, this.dim) : null;
  }

  // Returns whether the plot is now up to date. A redraw would interrupt a pan or an orbit.
  draw(theme, moment) {
    const signature = `${moment.k},${moment.share}`;
    if (!this.isStale && signature === this.drawn) return true;
    if (this.isHeld) return false;
    const context = this.context(theme, moment);
    const redraws =
      this.isStale || this.dim === 3 || this.tracks.some((t) => t.moves && t.kind === "Contours");
    if (redraws) this.redraw(theme, context);
    else this.move(context);
    this.drawn = signature;
    return true;
  }

  context(theme, { k, share, nextK }) {
    const frame = Math.max(
      0,
      this.view.ks.findLastIndex((own) => own <= k),
    );
    const size = Math.min(...this.box[1].map((high, i) => high - this.box[0][i]));
    const glides = this.view.ks[frame + 1] === nextK;
    return { dim: this.dim, theme, box: this.box, size, k, frame, share: glides ? share : 0 };
  }

  layout(theme) {
    if (this.dim === 3) {
      return solidLayout(
        this.view,
        theme,
        this.node,
        this.box,
        this.reset?.camera ? null : cameraOf(this.plot),
      );
    }
    const fitted = [0, 1].map((i) => [this.box[0][i], this.box[1][i]]);
    return flatLayout(
      this.view,
      theme,
      this.node,
      (this.isZoomed && !this.reset && rangesOf(this.plot)) || fitted,
    );
  }

  redraw(theme, context) {
    // Traces that never move are kept as they are, so that Plotly sees no change in them.
    this.traces = this.tracks.map((track, i) =>
      this.isStale || track.moves ? tracesOf(track, context) : this.traces[i],
    );
    this.Plotly.react(this.plot, this.traces.flat(), this.layout(theme), CONFIG).then(
      () => (this.isDrawn = true),
    );
    this.isStale = false;
    this.reset = null;
  }

  move(context) {
    const [data, traces] = [[], []];
    let position = 0;
    this.tracks.forEach((track, i) => {
      for (const [offset, trace] of track.moves ? tracesOf(track, context).entries() : []) {
        const { x, y, text, marker } = trace;
        data.push({ x, y, ...(text && { text }), ...(marker && { "marker.size": marker.size }) });
        traces.push(position + offset);
      }
      position += this.traces[i].length;
    });
    // Plotly rejects an animation that the next one interrupts, which is what we want here.
    if (data.length) this.Plotly.animate(this.plot, { data, traces }, AT_ONCE).catch(() => {});
  }

  // The current frame as a figure that stands alone, with `extra` tracks on top.
  figure(theme, moment, extra) {
    const context = this.context(theme, moment);
    const data = [...this.tracks, ...extra.map(prepared)].flatMap((track) => tracesOf(track, context));
    const legend = { orientation: "h", y: 1, yanchor: "bottom" };
    return {
      data,
      layout: { ...this.layout(theme), paper_bgcolor: theme.background, showlegend: true, legend },
    };
  }

  destroy() {
    this.Plotly.purge(this.plot);
    this.node.remove();
  }
}
