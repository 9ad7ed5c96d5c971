// One view: its plot, its zoom or camera, and drawing it at a step.

import { element, svg } from "./dom.js";
import { hasEdges, nearEdges } from "./edges.js";
import { handlesOf } from "./layers.js";
import { CONFIG, flatLayout, solidLayout } from "./layouts.js";
import { drawMotion } from "./motion.js";
import { cameraOf, projectionOf, rangesOf } from "./projection.js";
import { atBeat } from "./story.js";
import { Tour } from "./tour.js";
import { prepared, tracesOf } from "./traces.js";
import { homeCamera, isSameCamera } from "./viewpoint.js";

// A draft keeps a view's axes while its extent drifts by less than this share, which its margin covers.
const DRAFT_DRIFT = 0.09;

const isNear = (box, [low, high], share) =>
  [low, high].every((corner, end) =>
    corner.every((value, i) => Math.abs(box[end][i] - value) <= share * (high[i] - low[i])),
  );

const axesOf = ({ showAxes, axisNames, ticks, framings }) =>
  JSON.stringify([showAxes, axisNames, ticks, Boolean(framings)]);

export class Panel {
  constructor(Plotly, dim) {
    this.Plotly = Plotly;
    this.dim = dim;
    this.plot = element("div", { class: "rs-plot" });
    this.still = svg("svg", { class: "rs-still", "aria-hidden": "true" });
    this.motion = svg("svg", { class: "rs-motion", "aria-hidden": "true" });
    this.title = element("div", { class: "rs-title" });
    this.note = element("div", { class: "rs-subtitle" });
    this.node = element(
      "div",
      { class: "rs-panel", "data-dim": dim },
      this.plot,
      this.still,
      this.motion,
      this.title,
      this.note,
    );
    this.isHeld = false;
    this.node.addEventListener("pointerdown", (event) => (this.isHeld = !this.scrollsPage(event)));
    this.node.addEventListener("wheel", () => (this.isZoomed = true), { capture: true, passive: true });
    this.node.addEventListener("pointermove", () => (this.isZoomed ||= this.isHeld));
  }

  // On a phone the views fill the screen, so a finger on a 2-D background must scroll the page.
  scrollsPage(event) {
    const isTouch = event.pointerType === "touch" || event.type.startsWith("touch");
    return isTouch && this.dim === 2 && getComputedStyle(this.node).touchAction !== "none";
  }

  // In 2-D the shapes lie over the plot, so Plotly can rest for as long as the axes stay.
  setView(view, { layers, draft }) {
    this.layers = layers;
    const wasBare = this.dim === 2 && this.plotTracks?.length === 0;
    const moved = String(view.extent) !== String(this.view?.extent);
    const isOther = view.editable !== this.view?.editable || view.equalAxes !== this.view?.equalAxes;
    const hasOtherAxes = axesOf(view) !== axesOf(this.view ?? {});
    this.view = view;
    this.tracks = view.tracks.map(prepared);
    this.setTour(view.tour);
    const isOver = (track) => this.dim === 2 && track.kind !== "Contours";
    const moves = (track) => track.moves || this.tour;
    this.stillTracks = this.tracks.filter((track) => isOver(track) && !moves(track));
    this.motionTracks = this.tracks.filter((track) => isOver(track) && moves(track));
    this.plotTracks = this.tracks.filter((track) => !isOver(track));
    this.title.textContent = view.title;
    this.isStale ||= hasOtherAxes || !wasBare || this.plotTracks.length > 0;
    this.moved = this.placed = null;
    const hasLeft = !this.fitted || !isNear(view.extent, this.fitted, draft ? DRAFT_DRIFT : 0);
    if (isOther || (hasLeft && !view.editable && !this.isZoomed)) this.fit({ keepCamera: true });
    if (this.dim === 3 && moved) this.growBox();
  }

  setTour(dimension) {
    if (dimension === this.tour?.axes[0].length) return;
    this.tour?.node.remove();
    this.tour = dimension && new Tour(dimension);
    if (this.tour) this.node.append(this.tour.node);
  }

  // A view with framings follows its contents from frame to frame, until the user zooms it.
  reframe(frame) {
    const framing = this.view.framings?.[frame];
    if (framing === this.framing) return;
    const [extent, note = "", axisNames = this.view.axisNames] = framing ?? [];
    this.framing = framing;
    this.note.textContent = this.note.title = note;
    if (String(axisNames) !== String(this.view.axisNames)) {
      this.view = { ...this.view, axisNames };
      this.isStale = true;
    }
    if (extent && !this.isZoomed && String(extent) !== String(this.box)) {
      this.box = extent;
      this.isStale = true;
    }
  }

  fit({ keepCamera = false } = {}) {
    this.framing = null;
    this.fitted = this.view.extent;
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

  // Returns whether the view is now up to date. A redraw would interrupt a pan or an orbit.
  draw(theme, moment) {
    const step = `${moment.k},${moment.share},${JSON.stringify(moment.beat)}`;
    this.reframe(this.context(theme, moment).frame);
    this.tour?.advance(performance.now());
    const needsPlotly =
      this.isStale || (step !== this.plotted && this.plotTracks.some((track) => track.moves));
    if (needsPlotly && this.isHeld) return false;
    if (needsPlotly) {
      this.redraw(theme, this.context(theme, moment));
      this.plotted = step;
      this.placed = null;
    }
    const projection = this.projection();
    const motion = `${step},${projection?.signature},${this.tour?.turns}`;
    if (projection && (needsPlotly || motion !== this.moved)) {
      this.drawOver(this.context(theme, moment), projection);
      this.moved = motion;
    }
    return Boolean(projection);
  }

  drawOver(context, projection) {
    if (this.dim === 2) {
      const traces = (tracks) => tracks.flatMap((track) => tracesOf(track, atBeat(track, context)));
      if (this.placed !== projection.signature) drawMotion(this.still, traces(this.stillTracks), projection);
      this.placed = projection.signature;
      drawMotion(this.motion, traces(this.motionTracks), projection);
    } else {
      const bodies = this.tracks.filter(hasEdges);
      const traces = bodies.flatMap((track) => nearEdges(track, atBeat(track, context), projection));
      drawMotion(this.motion, traces, { toPixel: (pixel) => pixel, inset: [0] });
    }
  }

  context(theme, { k, share, nextK, beat }) {
    const frame = Math.max(
      0,
      this.view.ks.findLastIndex((own) => own <= k),
    );
    const size = Math.min(...this.box[1].map((high, i) => high - this.box[0][i]));
    const glides = this.view.ks[frame + 1] === nextK;
    return {
      dim: this.dim,
      theme,
      box: this.box,
      size,
      k,
      frame,
      beat,
      tour: this.tour,
      share: glides ? share : 0,
    };
  }

  // A camera that the user has moved stays where it is, until Fit.
  camera() {
    const own = cameraOf(this.plot);
    const isHome = own && this.home && isSameCamera(own, this.home);
    const size = `${this.node.clientWidth},${this.node.clientHeight}`;
    if (own && !this.reset?.camera && !(isHome && (this.reset || size !== this.homeSize))) return own;
    const drawn = this.plotTracks
      .flatMap((track, i) => (track.kind === "Plane" ? [] : this.traces[i]))
      .flatMap(({ x, y, z }) => x.map((value, i) => [value, y[i], z[i]]));
    const handles = handlesOf(this.view.editable ? this.layers : [], 3).map((handle) => handle.place);
    const points = [...drawn, ...handles].filter((point) => point.every(Number.isFinite));
    this.home = homeCamera(this.view, this.node, this.box, points);
    this.homeSize = size;
    return structuredClone(this.home);
  }

  layout(theme) {
    if (this.dim === 3) return solidLayout(this.view, theme, this.node, this.box, this.camera());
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
    this.traces = this.plotTracks.map((track, i) =>
      this.isStale || track.moves
        ? tracesOf(track, { ...atBeat(track, context), fadesEdges: this.dim === 3 })
        : this.traces[i],
    );
    const traces = [...this.traces.flat(), ...this.anchor()];
    this.Plotly.react(this.plot, traces, this.layout(theme), CONFIG).then(() => (this.isDrawn = true));
    this.isStale = false;
    this.reset = null;
  }

  // With nothing to draw, Plotly would replace a 3-D scene by flat axes.
  anchor() {
    const [x, y, z] = this.box[0].map((value) => [value]);
    return this.dim === 3 ? [{ type: "scatter3d", mode: "lines", x, y, z, showlegend: false }] : [];
  }

  // The current frame as a figure that stands alone, with `extra` tracks on top.
  figure(theme, moment, extra) {
    const context = this.context(theme, moment);
    const data = [...this.tracks, ...extra.map(prepared)].flatMap((track) =>
      tracesOf(track, atBeat(track, context)),
    );
    const legend = { orientation: "h", y: 1, yanchor: "bottom" };
    return {
      data: [...data, ...this.anchor()],
      layout: { ...this.layout(theme), paper_bgcolor: theme.background, showlegend: true, legend },
    };
  }

  destroy() {
    this.Plotly.purge(this.plot);
    this.node.remove();
  }
}
