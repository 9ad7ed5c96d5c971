// A plane that turns smoothly through several dimensions, as in langevitour: its velocity is damped
// and shaken a little at every frame, so that it wanders without a jerk.

import { button } from "./dom.js";
import { add, dot, norm } from "./outlines.js";

const RADIANS_A_SECOND = 0.3;
const MEMORY_SECONDS = 4;

const unit = (vector) => vector.map((value) => value / (norm(vector) || 1));
const without = (vector, axes) => axes.reduce((rest, axis) => add(rest, axis, -dot(rest, axis)), vector);

export class Tour {
  constructor(dimension) {
    const basis = (i) => Array.from({ length: dimension }, (_, axis) => Number(axis === i));
    this.axes = [basis(0), basis(1)];
    this.velocities = [basis(-1), basis(-1)];
    this.turns = 0;
    this.node = button("Turn", "Turn the shadow, or hold it still", () => this.toggle());
    this.node.classList.add("rs-tour");
    this.toggle(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  toggle(isOn = !this.isOn) {
    this.node.ariaPressed = this.isOn = isOn;
  }

  advance(now) {
    const seconds = Math.min(0.1, (now - (this.clock ?? now)) / 1000);
    this.clock = now;
    if (!this.isOn || this.isHeld) return;
    const share = seconds / MEMORY_SECONDS;
    const shake = RADIANS_A_SECOND * Math.sqrt((24 * share) / this.axes[0].length);
    const shaken = (velocity) => velocity.map((v) => (1 - share) * v + shake * (Math.random() - 0.5));
    // Motion within the plane would only spin the picture.
    this.velocities = this.velocities.map((velocity) => without(shaken(velocity), this.axes));
    const [first, second] = this.axes.map((axis, i) => add(axis, this.velocities[i], seconds));
    this.axes = [unit(first), unit(without(second, [unit(first)]))];
    this.turns++;
  }

  // A shape's geometry, as the plane sees it now.
  seen({ points, starts, ends, center, matrix, ...rest }) {
    const flat = (point) => this.axes.map((axis) => dot(axis, point));
    return {
      ...rest,
      points: points?.map(flat),
      starts: starts?.map(flat),
      ends: ends?.map(flat),
      center: center && flat(center),
      matrix: matrix && this.axes.map((axis) => flat(matrix.map((row) => dot(row, axis)))),
    };
  }
}
