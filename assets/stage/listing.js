// The algorithm beside the views, with the lines that this step ran and their numbers.

import { button, element } from "./dom.js";
import { typeset } from "./formula.js";

export class Listing {
  constructor(player, turn) {
    this.player = player;
    this.title = element("span");
    this.lines = element("ol");
    const fold = button("", "Fold or unfold the algorithm", () => {
      this.isFolded = this.node.classList.toggle("rs-folded");
      fold.ariaExpanded = !this.isFolded;
    });
    fold.ariaExpanded = true;
    fold.append(this.title);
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
    this.node = element("section", attributes, fold, this.lines, turn.node, this.controls);
  }

  show(listing, colours) {
    this.listing = listing;
    this.colours = colours;
    this.drawn = null;
    this.node.hidden = !listing;
    if (!listing) return;
    this.controls.hidden = listing.runs.length < 2;
    this.title.replaceChildren(element("b", {}, listing.title), " ", element("code", {}, listing.name));
    this.lines.replaceChildren(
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
    if (!this.listing || this.drawn === `${frame},${begun}`) return;
    this.drawn = `${frame},${begun}`;
    const ran = new Map(this.listing.runs[frame]?.slice(0, begun));
    const current = [...ran.keys()].at(-1);
    for (const [line, item] of [...this.lines.children].entries()) {
      item.classList.toggle("rs-ran", ran.has(line));
      item.ariaCurrent = line === current ? "step" : null;
      item.querySelector(".rs-numbers")?.replaceChildren(...typeset(ran.get(line) ?? "", this.colours));
    }
    this.reveal(this.lines.children[current]);
  }

  // Unlike scrollIntoView, this never scrolls the page.
  reveal(item) {
    if (!item) return;
    const { lines } = this;
    const least = item.offsetTop + item.offsetHeight - lines.clientHeight;
    lines.scrollTop = Math.min(item.offsetTop, Math.max(least, lines.scrollTop));
  }
}
