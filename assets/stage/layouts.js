// Plotly layouts for a view.

import { plainText } from "./dom.js";
import { sidesOf } from "./viewpoint.js";

export const CONFIG = {
  displayModeBar: false,
  showSendToCloud: false,
  doubleClick: false,
  scrollZoom: true,
  showTips: false,
};

export function baseLayout(theme, node) {
  return {
    width: Math.max(node.clientWidth, 50),
    height: Math.max(node.clientHeight, 50),
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: theme.font,
    showlegend: false,
    hovermode: false,
  };
}

export function axisStyle(theme) {
  return { gridcolor: theme.grid, zerolinecolor: theme.axis, tickfont: { color: theme.colour("body") } };
}

export function flatLayout(view, theme, node, ranges) {
  const named = view.axisNames.length > 0;
  const unit = theme.font.size;
  const [left, bottom] = view.showAxes ? [named ? 5.2 : 3, named ? 3.4 : 1.8] : [0.3, 0.3];
  const axis = (i) => ({
    ...axisStyle(theme),
    range: [...ranges[i]],
    visible: view.showAxes,
    ...(view.framings && { exponentformat: "e", minexponent: 6, automargin: true }),
    title: { text: plainText(view.axisNames[i] ?? ""), standoff: 4 },
  });
  return {
    ...baseLayout(theme, node),
    margin: {
      l: left * unit,
      b: bottom * unit,
      r: 4,
      t: view.framings ? 3.5 * unit : view.title ? 1.9 * unit : 4,
    },
    dragmode: "pan",
    xaxis: {
      ...axis(0),
      ...(view.ticks && {
        tickvals: view.ticks.map(([at]) => at),
        ticktext: view.ticks.map(([, text]) => text),
      }),
    },
    yaxis: { ...axis(1), ...(view.equalAxes && { scaleanchor: "x" }) },
  };
}

export function solidLayout(view, theme, node, box, camera) {
  const axis = (i) => ({
    ...axisStyle(theme),
    gridcolor: theme.axis,
    range: [box[0][i], box[1][i]],
    visible: view.showAxes,
    showbackground: false,
    showspikes: false,
    nticks: 6,
    title: { text: plainText(view.axisNames[i] ?? "xyz"[i]) },
  });
  const [x, y, z] = sidesOf(view, box);
  return {
    ...baseLayout(theme, node),
    margin: { l: 0, r: 0, t: 0, b: 0 },
    scene: {
      xaxis: axis(0),
      yaxis: axis(1),
      zaxis: axis(2),
      aspectmode: "manual",
      aspectratio: { x, y, z },
      dragmode: "turntable",
      hovermode: false,
      camera,
    },
  };
}
