// Pointing at a row names it. Selecting it marks it in every view, and charts it over the run.

import { button, element, svg } from "./dom.js";
import { add, dot, norm } from "./outlines.js";
import { geometryOf } from "./traces.js";

const REACH_PIXELS = 10;
const CLICK_PIXELS = 5;
const MOST_CHARTS = 2;
const HINT =
  "Point at a row to name it. Click it to follow it through the run. Drag to move the view, and scroll to zoom.";

const isSame = (a, b) => a?.axis === b?.axis && a?.row === b?.row;
const figure = (value) => String(Number(value.toPrecision(6))).replace(/^-/, "−");

// The points and segments of a panel that stand for rows: each a row, and one or two places.
function* marksOf(panel, context, only) {
  for (const track of panel.view.roster ? panel.tracks : []) {
    if (!track.hasRows) continue;
    const { rows = [], points, starts, ends } = geometryOf(track, context);
    for (const [i, row] of rows.entries()) {
      if (only !== undefined && row !== only) continue;
      const places = points ? [points[i]] : [starts[i], ends[i]];
      if (places.flat().every(Number.isFinite)) yield { row, places };
    }
  }
}

function distance(pixel, [from, to = from]) {
  const side = add(to, from, -1);
  const share = Math.min(1, Math.max(0, dot(add(pixel, from, -1), side) / (dot(side, side) || 1)));
  return norm(add(add(from, side, share), pixel, -1));
}

export class Rows {
  // `onPick` hears of a selection, and of one that the picture cannot follow through the whole run.
  constructor(stage, signal) {
    this.stage = stage;
    this.onPick = () => {};
    this.series = [];
    this.layers = new WeakMap();
    this.tip = element("div", { class: "rs-tip", role: "tooltip", hidden: "" });
    this.text = element("span");
    this.clear = button("Clear", "Clear the selection", () => this.pick(null));
    this.node = element("div", { class: "rs-row rs-picked" }, this.text, this.clear);
    stage.views.after(this.tip);
    stage.caption.after(this.node);
    const listen = (type, handler) => stage.views.addEventListener(type, handler, { capture: true });
    listen("pointermove", (event) => (this.pointer = event));
    stage.views.addEventListener("pointerleave", () => (this.pointer = null));
    listen("pointerdown", (event) => (this.pressed = event));
    window.addEventListener("pointerup", (event) => this.release(event), { capture: true, signal });
  }

  // Plotly covers the page during a press, so the release is heard on the window.
  release(event) {
    const { pressed } = this;
    this.pressed = null;
    const moved = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY);
    const found = pressed?.button === 0 && moved <= CLICK_PIXELS && this.under(pressed);
    if (found) this.pick(isSame(found, this.picked) ? null : found);
  }

  load(picked) {
    this.stage.node.classList.toggle(
      "rs-has-rows",
      this.stage.panels.some((panel) => panel.view.roster),
    );
    const told = JSON.stringify(picked);
    if (picked !== undefined && told !== this.told) this.picked = picked;
    this.told = told;
    if (this.follow() && !isSame(this.picked, this.asked)) this.tell(true);
  }

  pick(picked) {
    this.picked = picked;
    this.tell(this.follow());
  }

  tell(pin) {
    if (pin) this.asked = this.picked;
    this.onPick({ picked: this.picked, pin, at: Date.now() });
  }

  // Returns whether the picture lacks a part of the selected row's run.
  follow() {
    this.series = this.picked ? this.seriesOf(this.picked) : [];
    this.stage.hasStaleCharts = true;
    this.drawn = null;
    if (!this.picked || !this.panelsOf(this.picked).length) return false;
    return !this.series.length || this.series.some(({ values }) => values.includes(null));
  }

  panelsOf({ axis }) {
    return this.stage.panels.filter((panel) => panel.view.roster?.axis === axis);
  }

  // Every quantity that some view knows of a row, at each of that view's frames.
  seriesOf(target) {
    const found = new Map();
    const panels = this.panelsOf(target);
    for (const panel of panels) {
      const { roster, ks, run } = panel.view;
      const keep = (name, values) => {
        const key = `${name},${run}`;
        if (!found.has(key) && values.some(Number.isFinite)) found.set(key, { name, run, ks, values });
      };
      if (roster.readings.some(Boolean)) {
        const places = ks.map((_, frame) => marksOf(panel, { frame }, target.row).next().value?.places[0]);
        for (const axis of [1, 0].filter((i) => roster.readings[i]))
          keep(
            roster.readings[axis],
            places.map((place) => place?.[axis] ?? null),
          );
      }
      for (const [name, rows] of Object.entries(roster.traces))
        if (target.row in rows) keep(name, rows[target.row] || ks.map(() => 0));
    }
    return [...found.values()];
  }

  get charts() {
    const quantities = [...new Set(this.series.map((line) => line.name))].slice(0, MOST_CHARTS);
    const plotted = ({ name, run, ks, values }, i) => ({
      name: run ?? name,
      role: run ? `series-${i + 1}` : "chosen",
      x: ks,
      y: values,
    });
    return quantities.map((name) => ({
      title: `${this.rosterPart(this.picked, "names")}: ${name}`,
      series: this.series.filter((line) => line.name === name).map(plotted),
      overSteps: true,
    }));
  }

  rosterPart(target, part) {
    return this.panelsOf(target)
      .map((panel) => panel.view.roster[part][target.row])
      .find(Boolean);
  }

  describe(target, series) {
    const now = ({ ks, values }) => values[ks.findLastIndex((k) => k <= this.stage.moment.k)];
    const known = series.filter((line) => Number.isFinite(now(line)));
    const lines = known.map((line) => `${line.name} ${figure(now(line))}${line.run ? ` (${line.run})` : ""}`);
    return [this.rosterPart(target, "names"), ...lines, this.rosterPart(target, "values")].filter(Boolean);
  }

  under(event) {
    const { theme, moment, panels } = this.stage;
    const panel = panels.find((own) => own.plot.contains(event.target));
    const projection = moment && panel?.view.roster && panel.projection();
    if (!projection) return null;
    const { left, top } = panel.plot.getBoundingClientRect();
    const pixel = [event.clientX - left, event.clientY - top];
    let [best, least] = [null, REACH_PIXELS];
    for (const { row, places } of marksOf(panel, panel.context(theme, moment))) {
      const gap = distance(pixel, places.map(projection.toPixel));
      if (gap <= least) [best, least] = [{ axis: panel.view.roster.axis, row }, gap];
    }
    return best;
  }

  draw() {
    const { theme, moment, panels } = this.stage;
    if (!panels.some((panel) => panel.view.roster)) return;
    const looks = panels.map((panel) => [panel.projection()?.signature, panel.tour?.turns]);
    const signature = `${moment.k},${moment.share},${looks},${this.pointer?.timeStamp},${theme.signature}`;
    if (signature === this.drawn) return;
    this.drawn = signature;
    const pointed = this.pointer && !this.pointer.buttons ? this.under(this.pointer) : null;
    for (const panel of panels) {
      if (panel.tour) panel.tour.isHeld = Boolean(pointed);
      this.mark(panel, pointed);
    }
    this.drawTip(pointed);
    const lines = this.picked ? this.describe(this.picked, this.series) : [];
    this.clear.hidden = !lines.length;
    const rest = lines.length ? ["", ...lines.slice(1)].join(" · ") : HINT;
    this.text.replaceChildren(element("b", {}, lines[0] ?? ""), rest);
    this.text.title = this.text.textContent;
  }

  drawTip(pointed) {
    this.tip.hidden = !pointed;
    if (!pointed) return;
    const [name, ...lines] = this.describe(pointed, this.seriesOf(pointed));
    this.tip.replaceChildren(element("b", {}, name), ...lines.map((line) => element("div", {}, line)));
    const box = this.stage.views.getBoundingClientRect();
    const beside = (at, size, room) => Math.max(0, at + size + 14 > room ? at - size - 14 : at + 14);
    this.tip.style.left = `${beside(this.pointer.clientX - box.left, this.tip.offsetWidth, box.width)}px`;
    this.tip.style.top = `${beside(this.pointer.clientY - box.top, this.tip.offsetHeight, box.height)}px`;
  }

  mark(panel, pointed) {
    const { theme, moment } = this.stage;
    const projection = panel.projection();
    if (!projection) return;
    if (!this.layers.has(panel)) {
      this.layers.set(panel, svg("svg", { class: "rs-overlay rs-marks", "aria-hidden": "true" }));
      panel.node.append(this.layers.get(panel));
    }
    const shapes = (target, className) => {
      if (!target || target.axis !== panel.view.roster?.axis) return [];
      return [...marksOf(panel, panel.context(theme, moment), target.row)].map(({ places }) => {
        const [[x1, y1], [x2, y2] = []] = places.map(projection.toPixel);
        return x2 === undefined
          ? svg("rect", { class: className, x: x1 - 7, y: y1 - 7, width: 14, height: 14 })
          : svg("line", { class: className, x1, y1, x2, y2 });
      });
    };
    const layer = this.layers.get(panel);
    layer.style.color = theme.colour("chosen");
    layer.style.clipPath = `inset(${(projection.inset ?? [0]).map((side) => `${side}px`).join(" ")})`;
    layer.replaceChildren(...shapes(pointed, "rs-pointed"), ...shapes(this.picked, "rs-selected"));
  }
}
