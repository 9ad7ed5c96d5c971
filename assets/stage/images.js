// Saving the current frame, with all its views side by side.

import { download, element, svg } from "./dom.js";

const PNG_SCALE = 2;

async function joinedSvg(Plotly, figures, width, height) {
  const root = svg("svg", { width, height });
  let x = 0;
  for (const figure of figures) {
    const address = await Plotly.toImage(figure, { format: "svg", width: figure.layout.width, height });
    const text = decodeURIComponent(address.slice(address.indexOf(",") + 1));
    const part = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    part.setAttribute("x", x);
    root.append(part);
    x += figure.layout.width;
  }
  return new Blob([new XMLSerializer().serializeToString(root)], { type: "image/svg+xml" });
}

async function imageOf(Plotly, figure, scale) {
  const { width, height } = figure.layout;
  const image = new Image();
  image.src = await Plotly.toImage(figure, { format: "png", width, height, scale });
  await image.decode();
  return image;
}

async function joinedPng(Plotly, figures, width, height) {
  const canvas = element("canvas", { width: width * PNG_SCALE, height: height * PNG_SCALE });
  let x = 0;
  for (const figure of figures) {
    const image = await imageOf(Plotly, figure, PNG_SCALE);
    canvas.getContext("2d").drawImage(image, x, 0);
    x += image.width;
  }
  return new Promise((resolve) => canvas.toBlob(resolve));
}

export async function saveImage(Plotly, figures, format, name) {
  const width = figures.reduce((sum, figure) => sum + figure.layout.width, 0);
  const blob = await (format === "svg" ? joinedSvg : joinedPng)(
    Plotly,
    figures,
    width,
    figures[0].layout.height,
  );
  download(blob, `${name}.${format}`);
}
