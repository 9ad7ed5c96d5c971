// What explains a picture: the problem's line, the listing, the camera and your turn.

import { Cameras } from "./camera.js";
import { element } from "./dom.js";
import { typeset } from "./formula.js";
import { Highlight } from "./highlight.js";
import { Listing } from "./listing.js";
import { printedGuide } from "./printed.js";
import { Turn } from "./turn.js";

export class Guide {
  // The stage's own node must exist already.
  constructor(stage) {
    this.stage = stage;
    this.listings = [];
    this.statement = element("div", { class: "rs-statement", hidden: "" });
    this.turn = new Turn(stage);
    this.listing = new Listing(stage.player, this.turn);
    this.highlight = new Highlight(stage);
    this.camera = new Cameras(stage);
    stage.node.prepend(this.statement);
    stage.views.after(this.listing.node);
  }

  load(guide) {
    this.guide = guide;
    this.signature = null;
    this.listings = guide?.listing ? [guide.listing, ...(guide.others ?? [])] : [];
    // Compared methods have no lines in common, so they play whole steps.
    this.stage.player.setListing(this.listings.length === 1 ? guide.listing : null);
    this.stage.node.classList.toggle(
      "rs-compared",
      this.stage.picture.views.some((view) => view.run),
    );
    this.camera.load(guide?.cameras ?? []);
    this.turn.load(guide?.turns, this.stage.picture.draft);
    // At once, so that the views are first drawn at their final size.
    if (this.stage.theme) this.write(this.stage.theme);
  }

  // Of the symbols that stand for something drawn.
  colours(colourOf) {
    const { views, layers } = this.stage.picture;
    const drawn = [...views.flatMap((view) => view.tracks), ...layers];
    return new Map(drawn.flatMap(({ means = [], role }) => means.map((name) => [name, colourOf(role)])));
  }

  // For an image: none if there is no listing, or if it is folded away.
  figures(theme, moment, height) {
    if (this.listing.isFolded) return [];
    const colours = this.colours(theme.colour);
    return this.listings
      .filter((listing) => listing.lines.length)
      .map((listing) => printedGuide({ ...this.guide, listing }, colours, theme, moment, height));
  }

  write(theme) {
    const colours = this.colours(theme.ink);
    this.statement.hidden = !this.guide?.statement;
    this.statement.replaceChildren(...typeset(this.guide?.statement ?? "", colours));
    this.listing.show(this.listings, colours);
    this.highlight.drawn = null;
    this.signature = theme.signature;
  }

  // Before the views are drawn. Returns the moment to draw.
  direct(moment, now) {
    this.camera.move(moment, now);
    return this.turn.quiet(moment);
  }

  draw(theme, moment) {
    if (theme.signature !== this.signature) this.write(theme);
    this.listing.draw(moment);
    this.stage.node.classList.toggle("rs-pending", Boolean(moment.isPending));
    for (const part of [this.camera, this.turn, this.highlight]) part.draw(theme, moment);
  }
}
