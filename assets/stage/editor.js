// The scene as the user is editing it, and its way to Python: one message in flight at a time.

import { movedRow, rounded, withNewRow } from "./layers.js";

// A message that a lost connection swallowed must not block all later ones.
const RESEND_MS = 20000;

export class Editor {
  constructor(send) {
    this.send = send;
    this.layers = [];
    this.queue = [];
    this.inFlight = null;
    this.visit = Math.random().toString(36).slice(2);
    this.count = 0;
    this.snaps = false;
    this.upright = false;
    this.version = 0;
  }

  get isBusy() {
    return Boolean(this.inFlight || this.queue.length);
  }

  get addable() {
    return this.send ? this.layers.filter((layer) => layer.least < layer.most) : [];
  }

  // The layer that a click adds to.
  get tool() {
    return this.addable.find((layer) => layer.name === this.toolName) ?? this.addable[0];
  }

  // Python's copy of the scene is older than ours until it has answered every edit.
  receive(layers, ack) {
    if (ack === this.inFlight?.token) this.inFlight = null;
    this.flush();
    if (!this.isBusy && !this.gesture) this.layers = structuredClone(layers);
    this.version++;
  }

  command(command) {
    this.select(null);
    this.enqueue({ command });
  }

  select(handle) {
    this.active = handle;
    this.version++;
  }

  // Without snapping, about a thousandth of the view: finer than a pixel, and short to write.
  grain(span) {
    if (!this.snaps) return 10 ** Math.floor(Math.log10(span / 500));
    const decade = 10 ** Math.floor(Math.log10(span / 8));
    return decade * [5, 2, 1].find((multiple) => multiple * decade <= span / 8 || multiple === 1);
  }

  add(place, span) {
    const layer = this.tool;
    if (layer && (layer.rows.length < layer.most || layer.most === 1)) {
      this.change(layer, withNewRow(layer, rounded(place, this.grain(span))));
    }
  }

  remove(handle) {
    const layer = this.layerOf(handle);
    if (!layer || layer.rows.length <= layer.least || this.gesture) return;
    this.select(null);
    this.change(layer, layer.rows.toSpliced(handle.index, 1));
  }

  drag(handle, place, span) {
    const layer = this.layerOf(handle);
    const grain = this.grain(span);
    const tidy = place.map((value, i) => (value === handle.place[i] ? value : rounded([value], grain)[0]));
    const row = movedRow(layer.rows[handle.index], handle.part, tidy, grain);
    this.gesture ??= this.token();
    if (String(row) !== String(layer.rows[handle.index]))
      this.change(layer, layer.rows.with(handle.index, row));
  }

  drop(handle) {
    const { gesture } = this;
    this.gesture = null;
    if (gesture) this.enqueue({ layers: { [handle.layer.name]: this.layerOf(handle).rows }, gesture });
  }

  layerOf(handle) {
    return this.layers.find((layer) => layer.name === handle?.layer.name);
  }

  change(layer, rows) {
    layer.rows = rows;
    this.enqueue({ layers: { [layer.name]: rows }, gesture: this.gesture, dragging: Boolean(this.gesture) });
  }

  enqueue(action) {
    if (action.gesture && this.queue.at(-1)?.gesture === action.gesture) this.queue.pop();
    this.queue.push(action);
    this.version++;
    this.flush();
  }

  flush() {
    if (!this.queue.length || (this.inFlight && performance.now() - this.inFlight.at < RESEND_MS)) return;
    this.inFlight = { token: this.token(), at: performance.now() };
    this.send({ token: this.inFlight.token, actions: this.queue.splice(0) });
  }

  token() {
    return `${this.visit}-${this.count++}`;
  }
}
