// The charts under the stage. The cursor is a plain element, so playback never redraws them.

import { element, plainText } from "./dom.js";
import { axisStyle, baseLayout, CONFIG } from "./layouts.js";
import { rangesOf, xSpanOf } from "./projection.js";

function figure(chart, theme, node) {
  const data = chart.series.map(({ name, role, x, y, dashed }) => ({
    x,
    y,
    name: plainText(name),
    mode: "lines+markers",
    // A value between two gaps has no line.
    marker: {
      color: theme.colour(role),
      line: { width: 0 },
      size: y.map((_, i) => (Number.isFinite(y[i - 1]) || Number.isFinite(y[i + 1]) ? 0 : 6)),
      opacity: 1,
    },
    line: { color: theme.colour(role), width: dashed ? 1.2 : 2, dash: dashed ? "dot" : "solid" },
  }));
  // A theorem's curve may run far past the steps that were taken.
  const end = Math.max(...chart.series.filter((line) => !line.dashed).map((line) => line.x.at(-1) ?? 0));
  const start = Math.min(end, ...chart.series.filter((line) => !line.dashed).map((line) => line.x[0] ?? end));
  const unit = theme.font.size;
  const layout = {
    ...baseLayout(theme, node),
    margin: { l: 4.2 * unit, r: unit, t: 2, b: 1.7 * unit },
    xaxis: {
      ...axisStyle(theme),
      zeroline: false,
      ...(chart.overSteps && {
        range: [start, Math.max(start + 1, end)],
        tickformat: ",d",
        ...(end - start < 8 && { dtick: 1 }),
      }),
    },
    yaxis: {
      ...axisStyle(theme),
      zeroline: false,
      nticks: 4,
      exponentformat: "e",
      type: chart.log ? "log" : "linear",
      ...yTicks(chart),
    },
  };
  return { data, layout };
}

function yTicks(chart) {
  const range = chart.yRange && { range: chart.log ? chart.yRange.map(Math.log10) : chart.yRange };
  const values = chart.series
    .flatMap((line) => line.y)
    .filter((value) => value > 0)
    .map(Math.log10);
  if (!chart.log || !values.length) return range;
  const [low, high] = range?.range ?? [
    Math.floor(Math.min(...values)) - 0.2,
    Math.ceil(Math.max(...values)) + 0.2,
  ];
  return {
    range: [low, high],
    dtick: Math.max(1, Math.ceil((high - low) / 4)),
    tickformat: low < -3 ? "~e" : "~g",
  };
}

export class ChartPanel {
  constructor(Plotly, onSeek) {
    this.Plotly = Plotly;
    this.plot = element("div", { class: "rs-plot" });
    this.cursor = element("div", { class: "rs-cursor" });
    this.heading = element("div", { class: "rs-heading" });
    const seek = (event) => {
      const span = xSpanOf(this.plot);
      if (!span || !this.chart.overSteps || event.buttons !== 1) return;
      const share = (event.clientX - this.plot.getBoundingClientRect().left - span[0]) / (span[1] - span[0]);
      const [first, last] = rangesOf(this.plot)[0];
      onSeek(first + share * (last - first));
    };
    this.area = element(
      "div",
      { class: "rs-area", onpointerdown: seek, onpointermove: seek },
      this.plot,
      this.cursor,
    );
    this.node = element("div", { class: "rs-chart" }, this.heading, this.area);
  }

  redraw(chart, theme) {
    this.chart = chart;
    const keys =
      chart.series.length > 1 ? [...new Map(chart.series.map((line) => [line.name, line])).values()] : [];
    keys.sort((a, b) => a.dashed - b.dashed);
    this.heading.replaceChildren(
      element("b", {}, chart.title),
      ...keys.map(({ name, role, dashed }) =>
        legendKey(
          {
            name,
            role: dashed && keys.length < chart.series.length ? "body" : role,
            dash: dashed ? "dot" : "solid",
          },
          theme,
        ),
      ),
    );
    const { data, layout } = figure(chart, theme, this.area);
    this.Plotly.react(this.plot, data, layout, { ...CONFIG, staticPlot: true });
  }

  moveCursor(k) {
    const span = xSpanOf(this.plot);
    this.cursor.hidden = !span || !this.chart.overSteps;
    if (this.cursor.hidden) return;
    const [first, last] = rangesOf(this.plot)[0];
    const share = Math.max(0, Math.min(1, (k - first) / (last - first)));
    this.cursor.style.transform = `translateX(${span[0] + share * (span[1] - span[0])}px)`;
  }

  destroy() {
    this.Plotly.purge(this.plot);
    this.node.remove();
  }
}

export function legendKey({ name, role, kind, dash, symbol, fill }, theme) {
  const look = kind === "Points" ? symbol : fill > 0 && kind !== "Plane" ? "area" : dash;
  return element(
    "span",
    { class: "rs-key" },
    element("i", { class: `rs-key-${look}`, style: `color:${theme.colour(role)}` }),
    name,
  );
}
