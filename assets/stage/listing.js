// The algorithm beside the views, with the lines that this step ran and their numbers.

import { button, element } from "./dom.js";
import { typeset } from "./formula.js";

// One method's lines.
class Lines {
  constructor(listing, colours, player) {
    Object.assign(this, { listing, colours, player });
    this.title = element("span", {}, element("b", {}, listing.title), " ", element("code", {}, listing.name));
    this.node = element(
      "ol",
      {},
      ...listing.lines.map(({ text, hasNumbers }, line) =>
        element(
          "li",
          { class: text.startsWith(" ") ? "rs-inner" : "", onclick: () => this.goTo(line) },
          element("div", {}, ...typeset(text.trim(), colours)),
          ...(hasNumbers ? [element("div", { class: "rs-numbers" })] : []),
        ),
      ),
      ...listing.notes.map((note) => element("li", { class: "rs-note" }, ...typeset(note, colours))),
    );
  }

  // To the first step from this one on that runs the line, or else the first of all.
  goTo(line) {
    const { runs } = this.listing;
    const place = (run) => run.findIndex(([own]) => own === line);
    const frames = runs.flatMap((run, frame) => (place(run) < 0 ? [] : frame));
    const frame = frames.find((own) => own >= this.player.frame) ?? frames[0];
    if (frame !== undefined) this.player.seekLine(frame, place(runs[frame]) + 1);
  }

  draw({ frame, begun }) {
    const ran = new Map(this.listing.runs[frame]?.slice(0, begun));
    const current = [...ran.keys()].at(-1);
    for (const [line, item] of [...this.node.children].entries()) {
      item.classList.toggle("rs-ran", ran.has(line));
      item.ariaCurrent = line === current ? "step" : null;
      item.querySelector(".rs-numbers")?.replaceChildren(...typeset(ran.get(line) ?? "", this.colours));
    }
    this.reveal(this.node.children[current]);
  }

  // Unlike scrollIntoView, this never scrolls the page.
  reveal(item) {
    if (!item) return;
    const { node } = this;
    const least = item.offsetTop + item.offsetHeight - node.clientHeight;
    node.scrollTop = Math.min(item.offsetTop, Math.max(least, node.scrollTop));
  }
}

// In a comparison, the methods stand one above the other.
export class Listing {
  constructor(player, turn) {
    this.player = player;
    this.methods = [];
    this.body = element("div", { class: "rs-methods" });
    this.fold = button("", "Fold or unfold the algorithm", () => {
      this.isFolded = this.node.classList.toggle("rs-folded");
      this.fold.ariaExpanded = !this.isFolded;
    });
    this.fold.ariaExpanded = true;
    const walk = (label, title, change) => {
      const node = button(label, title, () => player.stepLine(change));
      node.ariaLabel = title.split(" (")[0];
      return node;
    };
    this.controls = element(
      "footer",
      { class: "rs-row" },
      walk("‹ Line", "Previous line (Shift+←)", -1),
      walk("Line ›", "Next line (Shift+→)", 1),
      element("span", { class: "rs-spacer" }),
      turn.opener,
    );
    const attributes = { class: "rs-algorithm", "aria-label": "Algorithm", hidden: "" };
    this.node = element("section", attributes, this.fold, this.body, turn.node, this.controls);
  }

  show(listings, colours) {
    this.drawn = null;
    this.node.hidden = !listings.length;
    this.controls.hidden = listings.length !== 1 || listings[0].runs.length < 2;
    // An edit seldom changes more than the numbers, and laying out the text again takes time.
    const text = JSON.stringify([listings.map((listing) => ({ ...listing, runs: null })), [...colours]]);
    if (text === this.text) {
      for (const [i, method] of this.methods.entries()) method.listing = listings[i];
      return;
    }
    this.text = text;
    this.methods = listings.map((listing) => new Lines(listing, colours, this.player));
    if (!listings.length) return;
    const [first, ...others] = this.methods;
    this.fold.replaceChildren(first.title);
    this.body.replaceChildren(first.node, ...others.flatMap(({ title, node }) => [title, node]));
  }

  draw(moment) {
    if (this.drawn === `${moment.frame},${moment.begun}`) return;
    this.drawn = `${moment.frame},${moment.begun}`;
    for (const method of this.methods) method.draw(moment);
  }
}
