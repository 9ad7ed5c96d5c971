// Outlines built in the browser from compact shapes. A null in a list of points lifts the pen.

export const add = (a, b, scale = 1) => a.map((value, axis) => value + scale * b[axis]);
export const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
export const norm = (a) => Math.hypot(...a);
export const scaled = (a, scale) => a.map((value) => value * scale);
export const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const range = (count) => Array.from({ length: count }, (_, index) => index);

// The x with dot(rows[i], x) = sides[i]. Not finite if the rows are dependent.
export function solved(rows, sides) {
  const duals = rows.map((_, i) => cross(rows[(i + 1) % 3], rows[(i + 2) % 3]));
  const sum = duals.reduce((total, dual, i) => add(total, dual, sides[i]), [0, 0, 0]);
  return scaled(sum, 1 / dot(rows[0], duals[0]));
}

// A pivot that vanishes gives a zero column, which is right for a flat ellipsoid.
function cholesky(matrix) {
  const lower = matrix.map((row) => row.map(() => 0));
  matrix.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      const rest = row[j] - dot(lower[i].slice(0, j), lower[j]);
      if (i === j) lower[i][i] = rest > 1e-13 * row[i] ? Math.sqrt(rest) : 0;
      else lower[i][j] = lower[j][j] ? rest / lower[j][j] : 0;
    }
  });
  return lower;
}

export function placer({ center, matrix }) {
  const lower = cholesky(matrix);
  return (unit) => center.map((value, axis) => value + dot(lower[axis], unit));
}

const circle = (half) =>
  range(2 * half + 1).map((i) => [Math.cos((i * Math.PI) / half), Math.sin((i * Math.PI) / half)]);
const [CIRCLE, FINE_CIRCLE] = [circle(48), circle(480)];

// An ellipse far larger than the `size` of the view needs more corners.
export function ovalOutline(oval, size = Infinity) {
  const place = placer(oval);
  const isLarge = oval.matrix[0][0] + oval.matrix[1][1] > (4 * size) ** 2;
  if (oval.center.length === 2) return (isLarge ? FINE_CIRCLE : CIRCLE).map(place);
  const rings = [(a, b) => [a, b, 0], (a, b) => [a, 0, b], (a, b) => [0, a, b]];
  return rings.flatMap((ring) => [...CIRCLE.map(([a, b]) => place(ring(a, b))), null]);
}

const [BANDS, SECTORS] = [12, 24];
const SPHERE = range(BANDS + 1).flatMap((band) =>
  range(SECTORS).map((sector) => {
    const [down, around] = [(Math.PI * band) / BANDS, (2 * Math.PI * sector) / SECTORS];
    return [Math.sin(down) * Math.cos(around), Math.sin(down) * Math.sin(around), Math.cos(down)];
  }),
);
const SPHERE_TRIANGLES = range(BANDS * SECTORS).flatMap((here) => {
  const next = here - (here % SECTORS) + ((here + 1) % SECTORS);
  return [
    [here, next, here + SECTORS],
    [next, next + SECTORS, here + SECTORS],
  ];
});

export function ovalSurface(oval) {
  return { points: SPHERE.map(placer(oval)), triangles: SPHERE_TRIANGLES };
}

export function fans(rings) {
  const surface = { points: [], triangles: [] };
  for (const ring of rings) {
    const first = surface.points.length;
    surface.points.push(...ring);
    for (let i = 2; i < ring.length; i++) surface.triangles.push([first, first + i - 1, first + i]);
  }
  return surface;
}

export const closed = (rings) =>
  rings.filter((ring) => ring.length).flatMap((ring) => [...ring, ring[0], null]);

// Plotly fills each ring on its own. Joined by doubled seams, they fill as one shape with holes.
export function seamed(rings) {
  const drawn = rings.filter((ring) => ring.length);
  return drawn.flatMap((ring) => [...ring, ring[0], drawn[0][0]]);
}

function footOnPlane({ normal, offset }, [low, high]) {
  const middle = scaled(add(low, high), 0.5);
  return add(middle, normal, (offset - dot(normal, middle)) / dot(normal, normal));
}

// A long piece of the line, then two far corners on the side where <normal, x> is less.
export function halfPlane(plane, box) {
  const reach = (20 * norm(add(box[1], box[0], -1))) / norm(plane.normal);
  const along = [-plane.normal[1], plane.normal[0]];
  const ends = [-reach, reach].map((length) => add(footOnPlane(plane, box), along, length));
  return [...ends, ...ends.map((end) => add(end, plane.normal, -reach)).reverse()];
}

export function planeInBox(plane, box) {
  const { normal, offset } = plane;
  const corner = (bits) => range(3).map((axis) => box[(bits >> axis) & 1][axis]);
  const cuts = range(24).flatMap((edge) => {
    const [bits, axis] = [edge >> 3, edge & 7].reverse();
    if ((bits >> axis) & 1) return [];
    const [from, to] = [corner(bits), corner(bits | (1 << axis))];
    const share = (offset - dot(normal, from)) / (dot(normal, to) - dot(normal, from));
    return share >= 0 && share <= 1 ? [add(from, add(to, from, -1), share)] : [];
  });
  if (cuts.length < 3) return [];
  const middle = scaled(
    cuts.reduce((sum, cut) => add(sum, cut)),
    1 / cuts.length,
  );
  const first = add(cuts[0], middle, -1);
  const second = cross(scaled(normal, 1 / norm(normal)), first);
  const angle = (cut) => Math.atan2(dot(add(cut, middle, -1), second), dot(add(cut, middle, -1), first));
  return cuts.sort((a, b) => angle(a) - angle(b));
}

export function arrowOutline(start, end, headLength) {
  const shaft = add(end, start, -1);
  const length = norm(shaft);
  if (!length) return [];
  const head = Math.min(headLength, 0.4 * length);
  let side = [-shaft[1], shaft[0], 0].slice(0, shaft.length);
  if (!norm(side)) side = [1, 0, 0];
  const base = add(end, shaft, -head / length);
  const barb = (sign) => add(base, side, (sign * 0.45 * head) / norm(side));
  return [start, end, null, barb(1), end, barb(-1), null];
}

export function bar(start, end, width) {
  const shaft = add(end, start, -1);
  const side = scaled([-shaft[1], shaft[0]], width / 2 / (norm(shaft) || 1));
  return [add(start, side), add(end, side), add(end, side, -1), add(start, side, -1)];
}
