// The scene's rows as handles, and what dragging a handle does to its row.

import { add, dot, norm } from "./outlines.js";

export function handlesOf(layers, dim) {
  return layers.flatMap((layer) =>
    layer.rows.flatMap((row, index) => {
      const [place, rest] = [row.slice(0, dim), row.slice(dim)];
      const main = { layer, index, part: "main", place, label: layer.label.replace("#", index + 1) };
      if (layer.shape === "vector") return [{ ...main, from: place.map(() => 0) }];
      if (layer.shape === "arrow")
        return [main, { layer, index, part: "tip", place: add(place, rest), from: place }];
      if (layer.shape !== "ball") return [main];
      return [
        main,
        { layer, index, part: "rim", place: [place[0] + rest[0], ...place.slice(1)], center: place },
      ];
    }),
  );
}

export const isSame = (a, b) =>
  Boolean(a && b) && a.layer.name === b.layer.name && a.index === b.index && a.part === b.part;

// Multiples of `grain`, without the trailing digits that floating point adds.
export const rounded = (values, grain) =>
  values.map((value) => Number((Math.round(value / grain) * grain).toPrecision(12)));

export function movedRow(row, part, place, grain) {
  const base = row.slice(0, place.length);
  if (part === "tip") return [...base, ...rounded(add(place, base, -1), grain)];
  if (part === "rim") return [...base, Math.max(grain, ...rounded([norm(add(place, base, -1))], grain))];
  return [...place, ...row.slice(place.length)];
}

export function distanceToSide(point, from, to) {
  const side = add(to, from, -1);
  const share = Math.min(1, Math.max(0, dot(add(point, from, -1), side) / (dot(side, side) || 1)));
  return norm(add(add(from, side, share), point, -1));
}

export function withNewRow(layer, place) {
  const row = [...place, ...layer.new];
  if (layer.most === 1) return [row];
  if (layer.shape !== "outline" || layer.rows.length < 3) return [...layer.rows, row];
  const distances = layer.rows.map((corner, i) =>
    distanceToSide(place, corner, layer.rows[(i + 1) % layer.rows.length]),
  );
  return layer.rows.toSpliced(distances.indexOf(Math.min(...distances)) + 1, 0, row);
}

// The handles as ordinary tracks, for an exported image.
export function handleTracks(layers, dim) {
  return layers.flatMap((layer) => {
    const style = {
      role: layer.role,
      name: "",
      width: 2,
      dash: "solid",
      fill: 0,
      opacity: 1,
      symbol: "circle",
    };
    const handles = handlesOf([layer], dim);
    const [main, tips] = [handles.filter((h) => h.part === "main"), handles.filter((h) => h.from)];
    return [
      {
        ...style,
        kind: "Arrows",
        shared: { starts: tips.map((h) => h.from), ends: tips.map((h) => h.place) },
      },
      {
        ...style,
        kind: "Points",
        shared: { points: main.map((h) => h.place), labels: main.map((h) => h.label) },
      },
    ];
  });
}
