// Between data and pixels. Every use of Plotly's private fields is in this file.

import { solved } from "./outlines.js";

const sceneOf = (plot) => plot._fullLayout?.scene?._scene;

export function cameraOf(plot) {
  return sceneOf(plot)?.getCamera();
}

export function moveCamera(plot, eye, center) {
  sceneOf(plot).camera.lookAt(eye, center, [0, 0, 1]);
}

// Plotly's lens takes in 45 degrees from top to bottom.
export const SLOPE = Math.tan(Math.PI / 8);

// A longer lens enlarges the middle of a 3-D view. Unlike a nearer eye, it never enters a body.
export function setLens(plot, zoom) {
  const { glplot } = sceneOf(plot);
  glplot.fovy = 2 * Math.atan(SLOPE / zoom);
  glplot.redraw();
}

// WebGL keeps its picture only until the browser shows it, so this must be copied at once.
export function freshCanvas(plot) {
  const glplot = sceneOf(plot)?.glplot;
  glplot?.redraw();
  return glplot?.canvas;
}

export function rangesOf(plot) {
  const { xaxis, yaxis } = plot._fullLayout ?? {};
  return xaxis && yaxis ? [[...xaxis.range], [...yaxis.range]] : null;
}

// The pixels of the left and right ends of the x axis.
export function xSpanOf(plot) {
  const axis = plot._fullLayout?.xaxis;
  return axis ? [axis._offset, axis._offset + axis._length] : null;
}

function flatProjection(plot) {
  const { xaxis, yaxis, width, height } = plot._fullLayout;
  const maps = [
    [xaxis, 0],
    [yaxis, 1],
  ].map(([axis, flipped]) => {
    const slope = ((flipped ? -1 : 1) * axis._length) / (axis.range[1] - axis.range[0]);
    return { slope, origin: axis.range[flipped], pixel: axis._offset };
  });
  return {
    signature: JSON.stringify(maps),
    // The margins around the axes: top, right, bottom, left.
    inset: [
      yaxis._offset,
      width - xaxis._offset - xaxis._length,
      height - yaxis._offset - yaxis._length,
      xaxis._offset,
    ],
    toPixel: (point) => maps.map(({ slope, origin, pixel }, i) => pixel + slope * (point[i] - origin)),
    fromPixel: (place) => maps.map(({ slope, origin, pixel }, i) => origin + (place[i] - pixel) / slope),
    span: Math.min(xaxis.range[1] - xaxis.range[0], yaxis.range[1] - yaxis.range[0]),
  };
}

// Column-major 4 by 4 matrices, as WebGL keeps them.
const apply = (matrix, vector) =>
  [0, 1, 2, 3].map((row) => vector.reduce((sum, value, column) => sum + matrix[4 * column + row] * value, 0));

function solidProjection(plot, scene) {
  const { model, view, projection } = scene.glplot.cameraParams;
  const frame = scene.container.getBoundingClientRect();
  const outer = plot.getBoundingClientRect();
  const [left, top] = [frame.left - outer.left, frame.top - outer.top];
  const clip = (vector) => apply(projection, apply(view, apply(model, vector)));
  const axes = [0, 1, 2].map((axis) =>
    clip([0, 1, 2, 3].map((i) => (i === axis ? scene.dataScale[axis] : 0))),
  );
  const matrix = [...axes.flat(), ...clip([0, 0, 0, 1])];
  const limits = ["xaxis", "yaxis", "zaxis"].map((name) => plot._fullLayout.scene[name].range);
  const clamped = (point) =>
    point.map((value, i) => Math.min(limits[i][1], Math.max(limits[i][0], value || 0)));

  // The points under a pixel satisfy two linear equations.
  const equations = ([x, y]) => {
    const target = [(2 * (x - left)) / frame.width - 1, 1 - (2 * (y - top)) / frame.height];
    return target.map((value, row) =>
      [0, 4, 8, 12].map((column) => matrix[column + row] - value * matrix[column + 3]),
    );
  };
  return {
    signature: `${matrix},${frame.width},${frame.height}`,
    // The one point that projects to nowhere.
    eye: solved(
      [0, 1, 3].map((row) => [0, 4, 8].map((column) => matrix[column + row])),
      [0, 1, 3].map((row) => -matrix[12 + row]),
    ),
    toPixel(point) {
      const [x, y, , w] = apply(matrix, [...point, 1]);
      // Behind the eye.
      if (w <= 0) return [NaN, NaN];
      return [left + ((1 + x / w) * frame.width) / 2, top + ((1 - y / w) * frame.height) / 2];
    },
    // On the level plane through `anchor`, or on the upright line through it.
    fromPixel(place, anchor = [0, 0, 0], upright = false) {
      const [p, q] = equations(place);
      const [x, y, z] = anchor;
      if (upright) return clamped([x, y, -(q[0] * x + q[1] * y + q[3]) / q[2]]);
      const [r, s, det] = [p[2] * z + p[3], q[2] * z + q[3], p[0] * q[1] - p[1] * q[0]];
      return clamped([(p[1] * s - q[1] * r) / det, (q[0] * r - p[0] * s) / det, z]);
    },
    span: limits[0][1] - limits[0][0],
  };
}

// Null until the plot has been drawn.
export function projectionOf(plot, dim) {
  if (dim === 2) return plot._fullLayout?.xaxis?._length ? flatProjection(plot) : null;
  const scene = sceneOf(plot);
  return scene?.glplot?.cameraParams && scene.dataScale ? solidProjection(plot, scene) : null;
}
