// Light on a convex body. WebGL blends a clear body's near and far faces into one flat grey,
// so the stage shades the near ones itself, by a lamp above the viewer's left shoulder.

import { add, closed, cross, dot, norm, scaled } from "./outlines.js";
import { translucent } from "./theme.js";

const SHADES = 48;
// Opacities, for a track whose fill is USUAL_FILL: of the far side, and of the deepest near face.
const [USUAL_FILL, FAR, DEEPEST] = [0.12, 0.04, 0.46];

const unit = (vector) => scaled(vector, 1 / (norm(vector) || 1));

// Each triangle, whether the eye sees it, and the share of the lamp's light that it gets.
export function facesOf({ points = [], triangles = [] }, eye) {
  const middle = points.reduce((sum, point) => add(sum, point, 1 / points.length), [0, 0, 0]);
  const back = unit(add(eye, middle, -1));
  const right = unit(cross([0, 0, 1], back));
  const lamp = unit(add(add(scaled(back, 0.45), right, -0.6), cross(back, right), 0.7));
  return triangles.map((corners) => {
    const [a, b, c] = corners.map((corner) => points[corner]);
    const normal = unit(cross(add(b, a, -1), add(c, a, -1)));
    const [inside, sight] = [middle, eye].map((point) => dot(normal, add(point, a, -1)));
    // A flat body has no inside, and hides nothing.
    const isNear = inside * sight < 0 || Math.abs(inside) <= 1e-6 * Math.abs(sight);
    const light = Math.max(0, (0.2 + Math.sign(sight) * dot(normal, lamp)) / 1.2);
    // All turn the same way on the screen, so that no seam shows between neighbours.
    return { corners: sight < 0 ? corners.toReversed() : corners, isNear, light };
  });
}

function withinBox(ring, box) {
  let kept = ring;
  for (const [end, corner] of box.entries()) {
    for (const [axis, limit] of corner.entries()) {
      const beyond = (point) => (end ? 1 : -1) * (point[axis] - limit);
      if (!kept.some((point) => beyond(point) > 0)) continue;
      kept = kept.flatMap((from, i, all) => {
        const to = all[(i + 1) % all.length];
        const [here, there] = [beyond(from), beyond(to)];
        const crossing = here * there < 0 ? [add(from, add(to, from, -1), here / (here - there))] : [];
        return here > 0 ? crossing : [from, ...crossing];
      });
    }
  }
  return kept;
}

// Pairs of rings and their colour. What lies around a body gets no shading, which would muddy it.
export function litFaces({ role, fill }, points, faces, box, theme) {
  const isShell = fill < USUAL_FILL && role !== "body";
  const strength = Math.min(1.3, fill / USUAL_FILL);
  const groups = new Map();
  for (const { corners, isNear, light } of faces) {
    if (isShell && isNear) continue;
    const depth = Math.round(SHADES * (theme.isDark ? light ** 1.5 : 1 - light)) / SHADES;
    const opacity = isShell ? 0.7 * fill : strength * (isNear ? FAR + depth * (DEEPEST - FAR) : FAR);
    if (!groups.has(opacity)) groups.set(opacity, []);
    groups.get(opacity).push(
      withinBox(
        corners.map((corner) => points[corner]),
        box,
      ),
    );
  }
  const colour = theme.colour(role === "body" ? "glass" : role);
  return [...groups].map(([opacity, rings]) => [closed(rings), translucent(colour, opacity)]);
}
