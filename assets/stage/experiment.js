// Measurements beside a theorem, against dimension and against a parameter, with a slider for each.

import { legendKey } from "./charts.js";
import { element } from "./dom.js";
import { axisStyle, baseLayout, CONFIG } from "./layouts.js";
import { stopSlider } from "./sliders.js";
import { readTheme } from "./theme.js";

const DIMENSION = "dimension n";
const written = (value) =>
  value.toLocaleString("en", value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

export class Experiment {
  constructor(parent, Plotly, data) {
    this.Plotly = Plotly;
    this.data = data;
    this.axes = [
      [DIMENSION, data.dimensions],
      [data.parameter, data.values],
    ];
    this.sliders = this.axes.map(([label, values]) =>
      stopSlider({ label, stops: values.map(String), first: Math.floor(values.length / 2) }, () =>
        this.restyle(),
      ),
    );
    this.plots = this.axes.map(() => element("div", { class: "rs-plot" }));
    this.legend = element("div", { class: "rs-legend" });
    this.reading = element("p", { class: "rs-reading", role: "status" });
    const sides = this.plots.map((plot, i) =>
      element("div", {}, element("div", { class: "rs-frame" }, plot), this.sliders[i].node),
    );
    this.node = element(
      "div",
      { class: "rs-experiment" },
      this.legend,
      element("div", { class: "rs-sides" }, ...sides),
      this.reading,
    );
    parent.append(this.node);
    this.resizing = new ResizeObserver(() => this.restyle());
    this.resizing.observe(this.plots[0]);
  }

  // Each curve as one or two lines, with its table.
  lines() {
    return this.data.curves.flatMap(({ name, role, measured, theorem }) => [
      { name: `${name}, measured`, role, table: measured, dash: "solid" },
      ...(theorem ? [{ name: `${name}, ${this.data.promise}`, role, table: theorem, dash: "dot" }] : []),
    ]);
  }

  restyle() {
    if (!this.node.isConnected) return;
    const theme = readTheme(this.node);
    const at = this.sliders.map(({ input }) => Number(input.value));
    const lines = this.lines();
    this.legend.replaceChildren(...lines.map((line) => legendKey(line, theme)));
    for (const side of [0, 1]) this.draw(side, at, lines, theme);
    const values = lines.map(({ name, table }) => `${name}: ${written(table[at[0]][at[1]])}`);
    const place = `n = ${this.data.dimensions[at[0]]} and ${this.data.parameter} = ${this.data.values[at[1]]}`;
    this.reading.replaceChildren(element("b", {}, `At ${place}`), ` — ${values.join("; ")}.`);
  }

  draw(side, at, lines, theme) {
    const [label, x] = this.axes[side];
    const traces = lines.map(({ role, table, dash }) => ({
      x,
      y: side ? table[at[0]] : table.map((row) => row[at[1]]),
      mode: "lines+markers",
      line: { color: theme.colour(role), dash, width: dash === "solid" ? 2.5 : 1.5 },
      marker: {
        size: x.map((_, i) => (i === at[side] ? 12 : dash === "solid" ? 6 : 0)),
        opacity: 1,
        line: { width: 0 },
      },
    }));
    // One scale for every position of the sliders, so that the curves move and the axes do not.
    const logs = lines
      .flatMap(({ table }) => table.flat())
      .filter(Boolean)
      .map(Math.log10);
    const range = [Math.min(...logs) - 0.15, Math.max(...logs) + 0.15];
    const ends = [x[0], x.at(-1)].map(Math.log10);
    const margin = 0.06 * (ends[1] - ends[0]);
    const axis = (text) => ({
      ...axisStyle(theme),
      type: "log",
      title: { text, standoff: 6 },
      automargin: true,
    });
    const layout = {
      ...baseLayout(theme, this.plots[side]),
      margin: { l: 60, r: 12, t: 6, b: 42 },
      xaxis: {
        ...axis(label),
        tickvals: x,
        ticktext: x.map(String),
        range: [ends[0] - margin, ends[1] + margin],
      },
      yaxis: {
        ...axis(this.data.quantity),
        range,
        dtick: range[1] - range[0] > 2.5 ? 1 : "D2",
        minorloglabels: "complete",
      },
    };
    this.Plotly.react(this.plots[side], traces, layout, { ...CONFIG, staticPlot: true });
  }

  destroy() {
    this.resizing.disconnect();
    for (const plot of this.plots) this.Plotly.purge(plot);
  }
}
