// The near side of convex bodies: their lit faces, their edges and their silhouettes.
// WebGL draws every edge faintly. These go over it, so they can follow an orbit without a redraw.

import { facesOf, litFaces, ringsAround } from "./faces.js";
import { add, closed, cross, dot, norm, ovalOutline, placer, scaled, solved } from "./outlines.js";
import { geometryOf } from "./traces.js";

const TURN = Array.from({ length: 73 }, (_, i) => (Math.PI * i) / 36);
// WebGL stops at the view's box. An outline may go this much further, as a share of its sides.
const OVERHANG = 0.18;
const PIECES = Array.from({ length: 17 }, (_, i) => i / 16);

// A curved surface has no edges of its own, so it gets its silhouette.
function meshEdges({ points = [], edges }, faces) {
  if (!edges) {
    const rings = ringsAround(
      faces.filter((face) => face.isNear),
      points.length,
    );
    return [[closed(rings.map((ring) => ring.map((corner) => points[corner]))), 1]];
  }
  const key = (from, to) => Math.min(from, to) * points.length + Math.max(from, to);
  const isSeen = new Map();
  for (const { corners, isNear } of faces) {
    for (const [i, from] of corners.entries()) {
      const edge = key(from, corners[(i + 1) % 3]);
      isSeen.set(edge, isSeen.get(edge) || isNear);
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

export const hasEdges = (track) => track.kind === "Mesh" || track.kind === "Oval";

function nearSide(track, context, { eye, toPixel }) {
  const sides = add(context.box[1], context.box[0], -1);
  const box = context.box.map((corner, end) => add(corner, sides, end ? OVERHANG : -OVERHANG));
  const isInBox = (point) => point?.every((value, i) => box[0][i] <= value && value <= box[1][i]);
  const geometry = geometryOf(track, context);
  const faces = track.kind === "Mesh" && facesOf(geometry, eye);
  const traced = (points) => {
    const pixels = points.map((point) => (point ? toPixel(point) : [null, null]));
    return { x: pixels.map(([x]) => x), y: pixels.map(([, y]) => y), opacity: track.opacity };
  };
  const lit = faces && track.fill > 0 ? litFaces(track, geometry.points, faces, box, context.theme) : [];
  const lines = faces ? meshEdges(geometry, faces) : ovalEdges(geometry, eye);
  const color = context.theme.colour(track.role);
  return [
    ...lit.map(([points, fillcolor]) => ({
      ...traced(points),
      fillcolor,
      line: { color, width: 0, dash: "solid" },
    })),
    ...lines.map(([points, weight]) => ({
      ...traced(points.map((point) => (isInBox(point) ? point : null))),
      line: { color, width: weight * track.width, dash: track.dash },
    })),
  ];
}

const latest = new WeakMap();

// As traces in pixels, for `drawMotion`. A body that stays is worked out once for each camera.
export function nearEdges(track, context, projection) {
  if (track.moves || context.tour) return nearSide(track, context, projection);
  const signature = `${projection.signature},${context.theme.signature},${context.box}`;
  if (latest.get(track)?.signature !== signature)
    latest.set(track, { signature, traces: nearSide(track, context, projection) });
  return latest.get(track).traces;
}
