// The mouse and touch on a panel. Presses on a handle are ours; the rest pan or orbit in Plotly.

import { svg } from "./dom.js";
import { handlesOf, isSame } from "./layers.js";
import { add, norm } from "./outlines.js";
import { drawHandles } from "./overlay.js";

const REACH = { mouse: 13, pen: 16, touch: 24 };
const CLICK_PIXELS = 5;
const LONG_PRESS_MS = 600;

export class Pointer {
  constructor(panel, editor, signal) {
    this.panel = panel;
    this.editor = editor;
    this.overlay = svg("svg", { class: "rs-overlay", "aria-hidden": "true" });
    panel.node.append(this.overlay);
    const listen = (target, type, handler) =>
      target.addEventListener(type, handler, { capture: true, passive: false, signal });
    listen(panel.node, "pointerdown", (event) => this.press(event));
    listen(panel.node, "contextmenu", (event) => event.preventDefault());
    listen(panel.node, "pointermove", (event) => this.hover(event));
    // A plain move is held back until the next frame, by when Python could have answered.
    for (const type of ["pointerrawupdate", "pointermove"]) listen(window, type, (event) => this.move(event));
    for (const type of ["pointerup", "pointercancel"]) listen(window, type, (event) => this.release(event));
    for (const type of ["mousedown", "touchstart", "touchmove", "mousemove"])
      listen(panel.node, type, (event) => this.shield(event));
  }

  // Plotly must not see a drag of a handle, nor a finger that scrolls the page.
  shield(event) {
    const isOurs = this.pressed?.handle;
    if (isOurs || this.panel.scrollsPage(event)) event.stopPropagation();
    if (isOurs && event.type.startsWith("touch") && event.cancelable) event.preventDefault();
  }

  get isLive() {
    return Boolean(this.editor.send && this.panel.view.editable && this.panel.projection());
  }

  pixel(event) {
    const { left, top } = this.panel.plot.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  handleAt(event) {
    const [pixel, { toPixel }] = [this.pixel(event), this.panel.projection()];
    const near = handlesOf(this.editor.layers, this.panel.dim)
      .map((handle) => ({ ...handle, grip: add(toPixel(handle.place), pixel, -1) }))
      .filter((handle) => norm(handle.grip) <= (REACH[event.pointerType] ?? REACH.mouse));
    return near.reverse().sort((a, b) => norm(a.grip) - norm(b.grip))[0];
  }

  hover(event) {
    if (this.pressed || !this.isLive) return;
    const handle = this.handleAt(event);
    this.panel.node.dataset.cursor = handle ? "grab" : this.editor.tool ? "add" : "";
    if (handle && !isSame(handle, this.editor.active)) this.editor.select(handle);
  }

  press(event) {
    if (!event.isPrimary) this.pressed &&= { ...this.pressed, hasMoved: true };
    if (!this.isLive || !event.isPrimary) return;
    const handle = this.handleAt(event);
    this.editor.select(handle);
    this.pressed = { handle, pixel: this.pixel(event), button: event.button, at: event.timeStamp };
    if (!handle) return;
    event.stopPropagation();
    event.preventDefault();
    document.activeElement?.blur();
    this.panel.isDragging = true;
  }

  move(event) {
    const { pressed } = this;
    if (!pressed || !event.isPrimary) return;
    const pixel = this.pixel(event);
    pressed.hasMoved ||=
      norm(add(pixel, pressed.pixel, -1)) >
      (pressed.handle && event.pointerType !== "touch" ? 2 : CLICK_PIXELS);
    if (!pressed.handle || !pressed.hasMoved || pressed.button !== 0) return;
    const projection = this.panel.projection();
    const now = handlesOf(this.editor.layers, this.panel.dim).find((handle) =>
      isSame(handle, pressed.handle),
    );
    if (!now) return;
    const upright = (event.shiftKey || this.editor.upright) && now.part !== "rim";
    this.editor.drag(
      now,
      projection.fromPixel(add(pixel, pressed.handle.grip), now.place, upright),
      projection.span,
    );
  }

  release(event) {
    const { pressed } = this;
    this.panel.isHeld = this.panel.isDragging = false;
    this.pressed = null;
    if (!pressed) return;
    const isClick = !pressed.hasMoved && event.type === "pointerup";
    const isLongPress = event.pointerType === "touch" && event.timeStamp - pressed.at > LONG_PRESS_MS;
    if (pressed.handle) {
      this.editor.drop(pressed.handle);
      if (isClick && (pressed.button === 2 || isLongPress)) this.editor.remove(pressed.handle);
    } else if (isClick && pressed.button === 0) {
      const projection = this.panel.projection();
      this.editor.add(projection.fromPixel(pressed.pixel), projection.span);
    }
  }

  draw(theme) {
    const projection = this.panel.projection();
    const layers = this.panel.view.editable ? this.editor.layers : [];
    const signature = `${projection?.signature},${this.editor.version},${theme.signature},${layers.length}`;
    if (!projection || signature === this.drawn) return;
    this.drawn = signature;
    drawHandles(this.overlay, layers, this.panel.dim, projection, theme, this.editor.active);
  }
}
