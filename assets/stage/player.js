// Play, pause, step, scrub and speed. Playback advances by the clock, not by the frame.

import { button, element, icon } from "./dom.js";
import { Landmarks } from "./landmarks.js";

const ICONS = {
  play: "M4 2v12l10-6z",
  pause: "M3 2h4v12H3zM9 2h4v12H9z",
  back: "M3 3h2v10H3zM13 3v10L6 8z",
  next: "M11 3h2v10h-2zM3 3v10l7-5z",
};
const SECONDS_PER_RUN = 10;
const REST_MS = 2000;
const TELL_MS = 250;

export class Player {
  constructor() {
    this.ks = [];
    this.position = 0;
    this.toggleButton = button(icon(ICONS.play), "Play", () => this.toggle());
    this.toggleButton.classList.add("rs-primary");
    this.slider = element("input", {
      type: "range",
      min: 0,
      step: 1,
      "aria-label": "Step",
      oninput: () => this.seek(Number(this.slider.value)),
    });
    this.counter = element("span", { class: "rs-counter" });
    const speeds = [0.25, 0.5, 1, 2, 4, 8].map((speed) => element("option", { value: speed }, `${speed}×`));
    this.speed = element("select", { "aria-label": "Speed" }, ...speeds);
    this.speed.value = "1";
    this.landmarks = new Landmarks(this);
    this.zoom = button("Zoom in", "Replay the steps around this one, all of them", () => this.tell(true));
    this.zoom.hidden = true;
    this.node = element(
      "div",
      { class: "rs-row rs-player" },
      this.toggleButton,
      button(icon(ICONS.back), "Previous step", () => this.step(-1)),
      button(icon(ICONS.next), "Next step", () => this.step(1)),
      element("div", { class: "rs-track" }, this.slider, this.landmarks.track),
      this.counter,
      this.landmarks.node,
      this.zoom,
      this.speed,
    );
  }

  get last() {
    return Math.max(0, this.ks.length - 1);
  }

  get frame() {
    return Math.floor(this.position);
  }

  // In frames a second, at normal speed.
  get rate() {
    return Math.max(1.5, this.last / SECONDS_PER_RUN);
  }

  // A new run opens solved. The same run, drawn another way, keeps its place.
  load(timeline, { isSameRun, loops }) {
    this.ks = timeline.ks;
    this.landmarks.load(timeline);
    this.loops = loops;
    this.slider.max = this.last;
    for (const control of this.node.querySelectorAll("button, input")) control.disabled = !this.last;
    if (!isSameRun) {
      if (Number.isInteger(this.opening) && this.ks.length) this.seekStep(this.opening);
      else this.seek(this.last);
      this.told = this.ks[this.position];
    }
    if (loops && !isSameRun) this.toggle();
  }

  // Python may follow the playback: it says where a run opens, and hears where playback rests.
  follow(wishes, send) {
    this.send = wishes ? send : null;
    this.opening = wishes?.step;
    this.zoom.hidden = !wishes?.zooms;
  }

  tell(zoom = false) {
    const k = this.ks[Math.floor(this.position)];
    if (!this.send || k === undefined || (k === this.told && !zoom)) return;
    this.told = k;
    this.send({ k, zoom, at: Date.now() });
  }

  setPlaying(isPlaying) {
    this.isPlaying = isPlaying;
    this.clock = null;
    clearTimeout(this.telling);
    if (!isPlaying) this.telling = setTimeout(() => this.tell(), TELL_MS);
    const name = isPlaying ? "Pause" : "Play";
    this.toggleButton.replaceChildren(icon(ICONS[name.toLowerCase()]));
    this.toggleButton.title = this.toggleButton.ariaLabel = name;
  }

  toggle() {
    this.isOwed = !this.isOwed && !this.isPlaying && this.isEarly?.();
    if (this.isOwed) return undefined;
    if (this.isPlaying) return this.seek(Math.floor(this.position));
    if (this.position >= this.last) this.position = 0;
    return this.setPlaying(this.last > 0);
  }

  seek(position) {
    this.setPlaying(false);
    this.position = Math.min(this.last, Math.max(0, position));
  }

  seekStep(k) {
    const distances = this.ks.map((own) => Math.abs(own - k));
    this.seek(distances.indexOf(Math.min(...distances)));
  }

  step(change) {
    this.seek(Math.floor(this.position) + change);
  }

  advance(now) {
    const rate = this.rate * Number(this.speed.value);
    if (this.position < this.last) {
      this.position = Math.min(
        this.last,
        this.position + (rate * Math.min(250, now - (this.clock ?? now))) / 1000,
      );
      this.clock = now;
    } else if (!this.loops) this.setPlaying(false);
    else if (now - this.clock > REST_MS) [this.position, this.clock] = [0, now];
  }

  // Where playback stands: a frame, and the share of the way to the next.
  tick(now) {
    if (this.isOwed && !this.isEarly()) this.toggle();
    if (this.isPlaying) this.advance(now);
    const { frame } = this;
    const k = this.ks[frame] ?? 0;
    const text = this.ks.length
      ? `step ${k.toLocaleString("en")} of ${this.ks.at(-1).toLocaleString("en")}`
      : "";
    if (text !== this.counter.textContent) this.counter.textContent = text;
    if (Number(this.slider.value) !== frame) this.slider.value = frame;
    return { frame, k, nextK: this.ks[frame + 1], share: this.position - frame };
  }
}
