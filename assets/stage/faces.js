// Light on a convex body. WebGL blends a clear body's near and far faces into one flat grey,
// so the stage shades the near ones itself, by a lamp above the viewer's left shoulder.

import { add, closed, cross, norm, scaled } from "./outlines.js";
import { translucent } from "./theme.js";

const SHADES = 48;
// Opacities, for a track whose fill is USUAL_FILL: of the far side, and of the deepest near face.
const [USUAL_FILL, FAR, DEEPEST] = [0.12, 0.04, 0.46];

const unit = (vector) => scaled(vector, 1 / (norm(vector) || 1));
// Written out, since a curved body has thousands of faces.
const less = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const along = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

// Each triangle, whether the eye sees it, and the share of the lamp's light that it gets.
export function facesOf({ points = [], triangles = [] }, eye) {
  const middle = points.reduce((sum, point) => add(sum, point, 1 / points.length), [0, 0, 0]);
  const back = unit(add(eye, middle, -1));
  const right = unit(cross([0, 0, 1], back));
  const lamp = unit(add(add(scaled(back, 0.45), right, -0.6), cross(back, right), 0.7));
  return triangles.map((corners) => {
    const a = points[corners[0]];
    const normal = cross(less(points[corners[1]], a), less(points[corners[2]], a));
    const [inside, sight] = [along(normal, less(middle, a)), along(normal, less(eye, a))];
    // A flat body has no inside, and hides nothing.
    const isNear = inside * sight < 0 || Math.abs(inside) <= 1e-6 * Math.abs(sight);
    const facing = (Math.sign(sight) * along(normal, lamp)) / (Math.sqrt(along(normal, normal)) || 1);
    const light = Math.max(0, (0.2 + facing) / 1.2);
    // All turn the same way on the screen, so that neighbours can be joined.
    return { corners: sight < 0 ? corners.toReversed() : corners, isNear, light };
  });
}

// The rings of corners around some faces: their edges that no two of them share, end to end.
export function ringsAround(faces, count) {
  const edges = new Set();
  for (const { corners } of faces) {
    for (let i = 0; i < 3; i++) {
      const [from, to] = [corners[i], corners[(i + 1) % 3]];
      if (!edges.delete(to * count + from)) edges.add(from * count + to);
    }
  }
  const onwards = new Map();
  for (const edge of edges) {
    const from = Math.floor(edge / count);
    onwards.set(from, [...(onwards.get(from) ?? []), edge]);
  }
  const rings = [];
  for (const [start, leaving] of onwards) {
    while (leaving.length) {
      const ring = [];
      for (let at = start; onwards.get(at)?.length; at = onwards.get(at).pop() % count) ring.push(at);
      rings.push(ring);
    }
  }
  return rings;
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
  for (const face of faces) {
    const { isNear, light } = face;
    if (isShell && isNear) continue;
    const depth = Math.round(SHADES * (theme.isDark ? light ** 1.5 : 1 - light)) / SHADES;
    const opacity = isShell ? 0.7 * fill : strength * (isNear ? FAR + depth * (DEEPEST - FAR) : FAR);
    if (!groups.has(opacity)) groups.set(opacity, []);
    groups.get(opacity).push(face);
  }
  const colour = theme.colour(role === "body" ? "glass" : role);
  const placed = (ring) =>
    withinBox(
      ring.map((corner) => points[corner]),
      box,
    );
  return [...groups].map(([opacity, own]) => [
    closed(ringsAround(own, points.length).map(placed)),
    translucent(colour, opacity),
  ]);
}
