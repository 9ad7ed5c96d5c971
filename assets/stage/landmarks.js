// The marks on the timeline, and the jump to the next finding, stage or event of one type.

import { button, element } from "./dom.js";

export class Landmarks {
  constructor(player) {
    this.player = player;
    this.targets = new Map();
    this.track = element("div", { class: "rs-marks" });
    this.choice = element("select", { "aria-label": "What to jump to" });
    this.node = element(
      "span",
      { class: "rs-row", hidden: "" },
      button("Jump to", "Jump to the next one (N, or Shift+N for the previous)", (event) =>
        this.jump(event.shiftKey ? -1 : 1),
      ),
      this.choice,
    );
  }

  load({ ks, marks = [], events = {} }) {
    const frameOf = (k) => ks.findIndex((own) => own >= k);
    const shown = marks.filter(([k]) => frameOf(k) >= 0);
    this.track.replaceChildren(
      ...shown.map(([k, kind, words]) =>
        element("i", {
          class: `rs-mark-${kind}`,
          title: `Step ${k.toLocaleString("en")}, ${words}`,
          style: `left:${(100 * frameOf(k)) / Math.max(1, ks.length - 1)}%`,
          onclick: () => this.player.seek(frameOf(k)),
        }),
      ),
    );
    const marked = (wanted) => shown.filter(([, kind]) => kind === wanted).map(([k]) => k);
    const lists = [
      ["next finding", marked("finding")],
      ["next stage", marked("stage")],
      ...Object.entries(events).map(([event, steps]) => [`next “${event}”`, steps]),
    ].filter(([, steps]) => steps.length);
    const chosen = this.choice.value;
    const isSame = String([...this.targets.keys()]) === String(lists.map(([name]) => name));
    this.targets = new Map(lists.map(([name, steps]) => [name, steps.map(frameOf)]));
    this.choice.replaceChildren(...lists.map(([name]) => element("option", {}, name)));
    if (isSame) this.choice.value = chosen;
    this.node.hidden = !lists.length;
  }

  // Past the last one it starts again, so a run that opens at its end jumps to the first.
  jump(way) {
    const frames = this.targets.get(this.choice.value);
    if (!frames) return;
    const here = Math.floor(this.player.position);
    this.player.seek(
      way > 0
        ? (frames.find((frame) => frame > here) ?? frames[0])
        : (frames.findLast((frame) => frame < here) ?? frames.at(-1)),
    );
  }
}
