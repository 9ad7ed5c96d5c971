// Tracks as Plotly traces. A track gives as many traces at every step, so playback only moves data.

import { plainText } from "./dom.js";
import * as outlines from "./outlines.js";
import { translucent } from "./theme.js";

// What lies around a body must not tint it.
const SHELL = 0.3;
const FAR_EDGES = 0.28;
const LIGHTING = {
  ambient: 0.85,
  diffuse: 0.8,
  specular: 1.2,
  roughness: 0.3,
  fresnel: 0.2,
  facenormalsepsilon: 0,
  vertexnormalsepsilon: 0,
};
const UNLIT = { ...LIGHTING, ambient: 1, diffuse: 0, specular: 0 };
const CONTOURS = 12;
const RECENT_POINTS = 30;
const HAIRLINE_PIXELS = [0.1, 0.3, 0.75];
const BAR_PIXELS = [1.5, 3, 6, 11];

function columns(points, dim) {
  const column = (axis) => points.map((point) => point?.[axis] ?? null);
  return dim === 2 ? { x: column(0), y: column(1) } : { x: column(0), y: column(1), z: column(2) };
}

// The ways to put marks on a plot, in one track's style.
function brushes(track, { dim, theme, fadesEdges }, fade) {
  const colour = theme.colour(track.role);
  const opacity = track.opacity * fade;
  const trace = (points, rest) => ({
    type: dim === 2 ? "scatter" : "scatter3d",
    hoverinfo: "skip",
    ...columns(points, dim),
    ...rest,
  });
  const line = (points, { width = track.width, faint = 1, dash = track.dash } = {}) =>
    trace(points, {
      mode: "lines",
      opacity: opacity * faint,
      line: {
        color: colour,
        width: dim === 2 ? width : 1.6 * width,
        dash,
        ...(dim === 2 && { simplify: false }),
      },
    });
  const area = (points, { fill = track.fill, width = 0 } = {}) => ({
    ...line(points, { width }),
    fill: "toself",
    fillcolor: translucent(colour, fill),
  });
  const surface = ({ points, triangles }) => ({
    type: "mesh3d",
    hoverinfo: "skip",
    ...columns(points, 3),
    ...Object.fromEntries([..."ijk"].map((name, corner) => [name, triangles.map((t) => t[corner])])),
    color: track.role === "body" ? theme.colour("glass") : colour,
    opacity:
      Math.min(1, (track.role === "outer" && track.kind === "Oval" ? SHELL : 1.3) * track.fill) * opacity,
    flatshading: track.kind !== "Oval",
    lighting: track.kind === "Oval" || track.kind === "Mesh" ? LIGHTING : UNLIT,
    lightposition: { x: 6e4, y: -1e5, z: 0 },
  });
  // The stage draws the near edges of a solid over these.
  const edges = (points) => line(points, { faint: fadesEdges ? FAR_EDGES : 1 });
  return { colour, opacity, trace, line, edges, area, surface, filled: track.fill > 0 && fade === 1 };
}

const shownCount = (born, k) => born.findLastIndex((birth) => birth <= k) + 1;
const pairs = (starts, ends) => starts.flatMap((start, i) => [start, ends[i], null]);

// Plotly would forget levels of its own choice when only the axes change, and then fail.
function evenLevels(values) {
  const known = values.flat().filter(Number.isFinite);
  const [low, high] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b), known[0] ?? 0));
  const size = (high - low) / CONTOURS || 1;
  return [low + size / 2, low + size * CONTOURS, size];
}

const BUILDERS = {
  Points({ points = [], sizes = 8, labels, born }, brush, { dim, k, theme }, track) {
    const count = born ? shownCount(born, k) : points.length;
    const first = born ? Math.max(0, count - RECENT_POINTS) : 0;
    const scale = dim === 2 ? 1 : track.symbol === "x" ? 0.3 : Array.isArray(sizes) ? 1.1 : 0.55;
    const marks = (from, to, faint) =>
      brush.trace(points.slice(from, to), {
        mode: labels && faint === 1 ? "markers+text" : "markers",
        text: labels?.slice(from, to).map(plainText),
        textposition: "top center",
        textfont: { ...theme.font, color: brush.colour },
        marker: {
          size: Array.isArray(sizes) ? sizes.slice(from, to).map((size) => size * scale) : sizes * scale,
          color: brush.colour,
          opacity: brush.opacity * faint,
          symbol: track.symbol,
          line: { width: track.symbol.endsWith("open") ? track.width : 0 },
        },
      });
    return track.isTimed ? [marks(0, first, 0.25), marks(first, count, 1)] : [marks(0, count, 1)];
  },

  Path({ points = [], born = [] }, brush, { k }, track) {
    if (!track.isTimed) return [brush.line(points)];
    const count = shownCount(born, k);
    const first = Math.max(0, count - RECENT_POINTS);
    return [brush.line(points.slice(0, first + 1), { faint: 0.3 }), brush.line(points.slice(first, count))];
  },

  Polygon({ rings = [] }, brush, { dim }) {
    const edges = brush.line(outlines.closed(rings));
    if (!brush.filled) return [edges];
    return [
      dim === 2
        ? { ...brush.area(outlines.seamed(rings)), meta: "evenodd" }
        : brush.surface(outlines.fans(rings)),
      edges,
    ];
  },

  Segments({ starts = [], ends = [], widths = [] }, brush, { dim, size }, track) {
    if (!track.hasWidths) return [brush.line(pairs(starts, ends))];
    if (dim === 2) {
      // Thousands of slivers fill slowly, so bars below a pixel are hairlines of a few widths.
      const groups = HAIRLINE_PIXELS.map(() => []);
      const bars = [];
      for (const [i, width] of widths.entries()) {
        const pixels = (500 * width) / size;
        if (pixels > 1) bars.push(outlines.bar(starts[i], ends[i], width));
        else
          groups[HAIRLINE_PIXELS.findLastIndex((own) => pixels > 0.6 * own)]?.push(starts[i], ends[i], null);
      }
      const hairlines = groups.map((group, i) => brush.line(group, { width: HAIRLINE_PIXELS[i] }));
      return [...hairlines, brush.area(outlines.closed(bars), { fill: 0.9 })];
    }
    // A WebGL line has one width, so the bars are sorted into a few.
    const classOf = (width) => BAR_PIXELS.findLastIndex((pixels, i) => !i || pixels < (500 * width) / size);
    return BAR_PIXELS.map((width, group) => {
      const inGroup = (_, i) => classOf(widths[i]) === group;
      return brush.line(pairs(starts.filter(inGroup), ends.filter(inGroup)), {
        width,
        faint: group ? 1 : 0.5,
      });
    });
  },

  Arrows({ starts = [], ends = [] }, brush, { size }) {
    return [brush.line(starts.flatMap((start, i) => outlines.arrowOutline(start, ends[i], 0.035 * size)))];
  },

  Mesh({ points = [], triangles = [], edges = [] }, brush, { fadesEdges }) {
    const lines = brush.edges(edges.flatMap(([from, to]) => [points[from], points[to], null]));
    // On the stage, `faces.js` shades it. The unseen surface still tells the camera how far it reaches.
    return brush.filled
      ? [{ ...brush.surface({ points, triangles }), visible: !fadesEdges }, lines]
      : [lines];
  },

  Oval(oval, brush, { dim, size }, track) {
    const outline = oval.center ? outlines.ovalOutline(oval, size) : [];
    if (!brush.filled) return [brush.edges(outline)];
    if (dim === 2) return [brush.area(outline, { width: track.width })];
    return [
      brush.surface(oval.center ? outlines.ovalSurface(oval) : outlines.fans([])),
      brush.edges(outline),
    ];
  },

  Plane(plane, brush, { dim, box }, track) {
    const exists = plane.normal && Number.isFinite(plane.offset) && outlines.norm(plane.normal) > 0;
    if (dim === 3) {
      const rings = exists ? [outlines.planeInBox(plane, box)] : [];
      const face = { ...brush.surface(outlines.fans(rings)), opacity: (track.fill || 0.08) * brush.opacity };
      return [face, brush.line(outlines.closed(rings), { width: track.width / 2 })];
    }
    const corners = exists ? outlines.halfPlane(plane, box) : [];
    return [...(brush.filled ? [brush.area(corners)] : []), brush.line(corners.slice(0, 2))];
  },

  Contours({ xs = [], ys = [], values = [], levels }, brush, _, track) {
    const [start, end, size] = levels ?? evenLevels(values);
    return [
      {
        type: "contour",
        x: xs,
        y: ys,
        z: values,
        hoverinfo: "skip",
        showscale: false,
        opacity: brush.opacity,
        autocontour: false,
        contours: { coloring: "none", start, end, size },
        line: { color: brush.colour, width: track.width, dash: track.dash },
      },
    ];
  },
};

function blend(from, to, share) {
  if (typeof from === "number" && typeof to === "number") return from + share * (to - from);
  if (!Array.isArray(from) || from.length !== to?.length) return from;
  return from.map((value, i) => blend(value, to[i], share));
}

function geometryAt(track, frame, share = 0) {
  if (!track.frames) return track.shared;
  const [now, next] = [track.frames[frame], track.frames[frame + 1]];
  if (!now) return {};
  if (!(track.glide && share && next)) return { ...track.shared, ...now };
  const between = Object.entries(now).map(([name, value]) => [name, blend(value, next[name], share)]);
  return { ...track.shared, ...Object.fromEntries(between) };
}

export function geometryOf(track, { frame, share, tour }) {
  const geometry = geometryAt(track, frame, share);
  return tour ? tour.seen(geometry) : geometry;
}

export function prepared(track) {
  const has = (name) =>
    name in track.shared || Boolean(track.frames?.some((frame) => frame && name in frame));
  const isTimed = has("born");
  return {
    ...track,
    isTimed,
    hasWidths: has("widths"),
    hasRows: has("rows"),
    moves: isTimed || Boolean(track.frames),
  };
}

// `context` has dim, theme, box, size, and the playback's k, frame and share of the way to the next.
export function tracesOf(track, context) {
  const build = (geometry, fade) =>
    BUILDERS[track.kind](geometry, brushes(track, context, fade), context, track);
  const trail = track.frames ? Math.min(track.trail, context.dim === 3 ? 1 : 12) : 0;
  const earlier = Array.from({ length: trail }, (_, i) =>
    build(geometryAt(track, context.frame - trail + i), (0.3 * (i + 1)) / trail),
  );
  const own = build(geometryOf(track, context), 1);
  const listed = own.map((trace, i) => ({
    ...trace,
    name: plainText(track.name),
    showlegend: Boolean(track.name) && i === own.length - 1,
  }));
  return [...earlier.flat().map((trace) => ({ ...trace, showlegend: false })), ...listed];
}
