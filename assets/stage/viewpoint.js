// Where a 3-D view's camera starts, and how the cameras of neighbouring views keep together.

import { add, cross, dot, norm, scaled } from "./outlines.js";
import { cameraOf, moveCamera, SLOPE, setLens } from "./projection.js";

const unit = (vector) => scaled(vector, 1 / norm(vector));
const BACK = unit([0.85, -1.3, 0.7]);
const RIGHT = unit(cross([0, 0, 1], BACK));
const UP = cross(BACK, RIGHT);
const FILL = 0.84;
// As a share of the distance that shows the whole box.
const NEAREST = 0.62;

const listed = ({ x, y, z }) => [x, y, z];
const named = ([x, y, z]) => ({ x, y, z });
const offsetOf = ({ eye, center }) => add(listed(eye), listed(center), -1);
const looking = (center, offset) => ({ center: named(center), eye: named(add(center, offset)) });

// Plotly scales the box to these sides, about the origin.
export function sidesOf(view, box) {
  const sides = box[0].map((low, i) => (view.equalAxes ? box[1][i] - low : 1));
  return scaled(sides, 1 / Math.max(...sides));
}

// Close enough for `points` to fill the view. Named axes matter, so they keep the whole box in sight.
export function homeCamera(view, node, box, points) {
  const sides = sidesOf(view, box);
  const aspect = Math.max(node.clientWidth, 50) / Math.max(node.clientHeight, 50);
  const whole = (view.framings ? 1.29 : 1.12) * norm(sides) * Math.max(1, 1.15 / aspect);
  const share = (value, i) => Math.min(1, Math.max(0, (value - box[0][i]) / (box[1][i] - box[0][i])));
  const placed = points.map((point) => point.map((value, i) => sides[i] * (share(value, i) - 0.5)));
  const most = (measure) => placed.reduce((best, point) => Math.max(best, measure(point)), -Infinity);
  // A drawing that has hardly begun needs room to grow.
  const isSparse = [0, 1, 2].every((i) => most((p) => p[i]) + most((p) => -p[i]) < 0.4);
  if (view.framings || view.axisNames.length || isSparse)
    return looking([0, 0, -0.16 * sides[2]], scaled(BACK, whole));
  // Each side of the cone of sight is pushed in until it touches a point.
  const [across, upward] = [RIGHT, UP].map((axis, i) => {
    const slope = FILL * SLOPE * (i ? 1 : aspect);
    const [low, high] = [-1, 1].map((sign) => most((p) => sign * dot(p, axis) + slope * dot(p, BACK)));
    return { middle: (high - low) / 2, distance: (high + low) / 2 / slope };
  });
  const distance = Math.max(across.distance, upward.distance, NEAREST * whole);
  return looking(add(scaled(RIGHT, across.middle), UP, upward.middle), scaled(BACK, distance));
}

const spanOf = ({ home, node }) =>
  2 * SLOPE * norm(offsetOf(home)) * Math.min(1, node.clientWidth / node.clientHeight);

// Keeps the direction of sight, and fills the view with `close`, a cube. Without one, goes back.
export function aim(panel, close) {
  const { plot, box, home } = panel;
  const sides = sidesOf(panel.view, box);
  const offset = offsetOf(cameraOf(plot));
  const placed = close?.map((corner) =>
    corner.map((value, i) => sides[i] * ((value - box[0][i]) / (box[1][i] - box[0][i]) - 0.5)),
  );
  const center = close ? scaled(add(...placed), 0.5) : listed(home.center);
  moveCamera(plot, add(center, offset), center);
  setLens(plot, close ? spanOf(panel) / (placed[1][0] - placed[0][0]) : 1);
}

// The cube that `aim` would show as the view stands at home.
export function homeCube(panel) {
  const { view, box, home } = panel;
  const sides = sidesOf(view, box);
  const half = spanOf(panel) / 2;
  return [-half, half].map((reach) =>
    listed(home.center).map(
      (value, i) => box[0][i] + ((value + reach) / sides[i] + 0.5) * (box[1][i] - box[0][i]),
    ),
  );
}

export const isSameCamera = (a, b) =>
  ["eye", "center"].every((part) => norm(add(listed(a[part]), listed(b[part]), -1)) < 1e-4);

// The others look from the same direction as the leader, and zoom by the same factor.
export function linkCameras(panels, leader) {
  const lead = leader?.home && cameraOf(leader.plot);
  if (!lead) return;
  for (const panel of panels) {
    const own = panel !== leader && panel.home && cameraOf(panel.plot);
    if (!own) continue;
    const factor = norm(offsetOf(panel.home)) / norm(offsetOf(leader.home));
    const linked = looking(listed(own.center), scaled(offsetOf(lead), factor));
    if (!isSameCamera(own, linked)) moveCamera(panel.plot, listed(linked.eye), listed(linked.center));
  }
}
