// One colour for each role, in light and dark. The hues are Okabe and Ito's colour-blind-safe set.

const HUES = {
  blue: ["#0072b2", "#56b4e9"],
  orange: ["#d98e00", "#f0b030"],
  red: ["#d55e00", "#ff7a3d"],
  green: ["#009e73", "#2fd0a0"],
  purple: ["#b5508c", "#e39ac4"],
  ink: ["#22262e", "#eceff4"],
  grey: ["#6b7480", "#9aa4b2"],
  glass: ["#5f83b3", "#8fb0dc"],
  pale: ["#a9b0ba", "#5d6675"],
};

const ROLES = {
  data: "ink",
  body: "grey",
  glass: "glass",
  guide: "pale",
  inner: "blue",
  outer: "orange",
  iterate: "purple",
  chosen: "red",
  optimum: "green",
  direction: "ink",
  rejected: "red",
  tension: "blue",
  compression: "red",
  "series-1": "blue",
  "series-2": "orange",
  "series-3": "purple",
  "series-4": "green",
};

export function readTheme(node) {
  const style = getComputedStyle(node);
  const [red, green, blue] = style.color.match(/[\d.]+/g).map(Number);
  const dark = red + green + blue > 384;
  return {
    isDark: dark,
    text: style.color,
    background: style.backgroundColor,
    grid: dark ? "#2a2a2a" : "#eeeeee",
    axis: dark ? "#4c4c4c" : "#cccccc",
    font: { family: style.fontFamily, size: parseFloat(style.fontSize) * 0.82, color: style.color },
    colour: (role) => HUES[ROLES[role]][Number(dark)],
    // Text needs more contrast than a line does.
    ink: (role) =>
      `color-mix(in srgb, ${HUES[ROLES[role]][Number(dark)]} ${role === "guide" ? 55 : 85}%, ${style.color})`,
    signature: style.color + style.backgroundColor + style.fontSize,
  };
}

export function translucent(hex, alpha) {
  const channels = [1, 3, 5].map((start) => parseInt(hex.slice(start, start + 2), 16));
  return `rgba(${channels},${alpha})`;
}
