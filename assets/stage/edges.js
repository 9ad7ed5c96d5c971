// The edges of convex bodies that face the eye, and the silhouettes of ellipsoids.
// WebGL draws every edge faintly. These go over it, so they can follow an orbit without a redraw.

import { add, cross, dot, norm, ovalOutline, placer, scaled, solved } from "./outlines.js";
import { geometryOf } from "./traces.js";

const TURN = Array.from({ length: 73 }, (_, i) => (Math.PI * i) / 36);
const PIECES = Array.from({ length: 17 }, (_, i) => i / 16);

function meshEdges({ points = [], triangles = [], edges = [] }, eye) {
  const middle = points.reduce((sum, point) => add(sum, point, 1 / points.length), [0, 0, 0]);
  const key = (from, to) => Math.min(from, to) * points.length + Math.max(from, to);
  const isSeen = new Map();
  for (const corners of triangles) {
    const [a, b, c] = corners.map((corner) => points[corner]);
    const normal = cross(add(b, a, -1), add(c, a, -1));
    const [inside, sight] = [middle, eye].map((point) => dot(normal, add(point, a, -1)));
    // A flat body has no inside, and hides nothing.
    const faces = inside * sight < 0 || Math.abs(inside) <= 1e-6 * Math.abs(sight);
    for (const [i, from] of corners.entries()) {
      const edge = key(from, corners[(i + 1) % 3]);
      isSeen.set(edge, isSeen.get(edge) || faces);
    }
  }
  // In pieces, so that the view's box can cut them.
  const pieces = ([from, to]) => PIECES.map((t) => add(points[from], add(points[to], points[from], -1), t));
  const seen = edges.filter((edge) => isSeen.get(key(...edge)) ?? true);
  return [[seen.flatMap((edge) => [...pieces(edge), null]), 1]];
}

// Where the ellipsoid is the unit ball and the eye is at e, the points in sight have dot(u, e) > 1.
function ovalEdges(oval, eye) {
  if (!oval.center) return [];
  const place = placer(oval);
  const axes = [0, 1, 2].map((i) => add(place([0, 1, 2].map((j) => Number(i === j))), oval.center, -1));
  const rows = [0, 1, 2].map((i) => axes.map((axis) => axis[i]));
  const e = solved(rows, add(eye, oval.center, -1));
  const distance = norm(e);
  if (!(distance > 1 && distance < 1e6)) return [[ovalOutline(oval), 1]];
  const isSeen = (point) => point && dot(solved(rows, add(point, oval.center, -1)), e) > 1;
  const first = cross(e, Math.abs(e[0]) < 0.9 * distance ? [1, 0, 0] : [0, 1, 0]);
  const radius = Math.sqrt(1 - distance ** -2);
  const [u, v] = [first, cross(e, first)].map((axis) => scaled(axis, radius / norm(axis)));
  const rim = TURN.map((t) => place(add(add(scaled(e, distance ** -2), u, Math.cos(t)), v, Math.sin(t))));
  return [
    [ovalOutline(oval).map((point) => (isSeen(point) ? point : null)), 0.45],
    [rim, 1],
  ];
}

const FINDERS = { Mesh: meshEdges, Oval: ovalEdges };

export const hasEdges = (track) => track.kind in FINDERS;

// As traces in pixels, for `drawMotion`.
export function nearEdges(track, context, { eye, toPixel }) {
  const [low, high] = context.box;
  const slack = 1e-4 * context.size;
  const isInBox = (point) => point?.every((value, i) => low[i] - slack <= value && value <= high[i] + slack);
  return FINDERS[track.kind](geometryOf(track, context), eye).map(([points, weight]) => {
    const pixels = points.map((point) => (isInBox(point) ? toPixel(point) : [null, null]));
    return {
      x: pixels.map(([x]) => x),
      y: pixels.map(([, y]) => y),
      opacity: track.opacity,
      line: { color: context.theme.colour(track.role), width: weight * track.width, dash: track.dash },
    };
  });
}
