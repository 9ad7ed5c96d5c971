// The scene as the user is editing it, and its way to Python. Each action is previewed at once, and
// goes to Streamlit when that preview is on the screen: one message in flight at a time.

import { movedRow, rounded, withNewRow } from "./layers.js";
import { Previews } from "./previews.js";

// A message that a lost connection swallowed is sent again. Python applies no action twice.
const RESEND_MS = 20000;
// A slow preview must not keep an edit from the session, since the user may leave the page.
const LONGEST_HOLD_MS = 400;

// It counts on through every editor that this tab makes.
let serial = Date.now();

export class Editor {
  constructor(onPreview) {
    this.send = null;
    this.previews = new Previews({
      onReply: (reply) => this.isPending && reply.ack >= this.shown && onPreview(reply),
      onClose: () => this.flush(),
    });
    this.layers = [];
    this.queue = [];
    this.inFlight = null;
    // The serial numbers of the last action, and of the last that the picture includes.
    this.latest = this.shown = 0;
    this.snaps = false;
    this.upright = false;
    this.version = 0;
  }

  get isPending() {
    return Boolean(this.inFlight || this.queue.length);
  }

  get isBehind() {
    return this.isPending && this.shown < this.latest;
  }

  // While previews answer a drag, Streamlit hears only of its end.
  get isPreviewingDrag() {
    return Boolean(this.gesture && this.previews.isOpen);
  }

  get isBusy() {
    return this.isPreviewingDrag ? this.isBehind : this.isPending;
  }

  get addable() {
    return this.send ? this.layers.filter((layer) => layer.least < layer.most) : [];
  }

  // The layer that a click adds to.
  get tool() {
    return this.addable.find((layer) => layer.name === this.toolName) ?? this.addable[0];
  }

  // Streamlit has answered. Returns whether its picture is as new as the one on show.
  acknowledge(ack) {
    if (ack === this.inFlight?.token) this.inFlight = null;
    this.flush();
    return !this.isPending || Number(ack) >= this.shown;
  }

  // Python's copy of the scene is older than ours until it has answered every edit.
  receive(layers, ack) {
    this.shown = Number(ack ?? 0);
    if (!this.isBehind && !this.gesture) this.layers = structuredClone(layers);
    this.version++;
  }

  // The seed makes a random scene the same as its preview.
  command(command) {
    this.select(null);
    this.enqueue({ command, seed: Math.floor(Math.random() * 2 ** 32) });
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
    this.gesture ??= ++serial;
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
    this.latest = ++serial;
    this.queue.push({ ...action, serial });
    this.version++;
    const isDrop = action.gesture && !action.dragging;
    const pending = [...(this.inFlight?.actions ?? []), ...this.queue];
    this.previews.ask(pending, { draft: !isDrop, whole: !action.dragging });
    if (this.previews.isOpen && !this.gesture)
      this.hold ??= setTimeout(() => this.release(), LONGEST_HOLD_MS);
    this.flush();
  }

  // The last frame showed the editor's picture, so Streamlit's work can no longer delay it.
  painted() {
    if (!this.hold || this.isBehind) return;
    clearTimeout(this.hold);
    this.hold = setTimeout(() => this.release());
  }

  // The user has turned to something else, which must find every edit made.
  hurry() {
    if (this.gesture || !this.queue.length) return;
    this.queue.unshift(...(this.inFlight?.actions ?? []));
    this.inFlight = null;
    clearTimeout(this.hold);
    this.release();
  }

  release() {
    this.hold = null;
    this.flush();
  }

  flush() {
    if (this.inFlight || !this.queue.length || this.hold || this.isPreviewingDrag) return;
    const actions = this.queue.splice(0);
    this.inFlight = { token: actions.at(-1).serial, actions };
    this.post();
  }

  // The time makes a repeated message a change, which is all that Streamlit passes on.
  post() {
    clearTimeout(this.resending);
    if (!this.inFlight) return;
    this.send({ ...this.inFlight, at: Date.now() });
    this.resending = setTimeout(() => this.post(), RESEND_MS);
  }

  close() {
    for (const timer of [this.hold, this.resending]) clearTimeout(timer);
    this.previews.close();
  }
}
