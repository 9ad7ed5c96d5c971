// What explains a picture: the problem's line, the listing, the camera and your turn.

import { Camera } from "./camera.js";
import { element } from "./dom.js";
import { typeset } from "./formula.js";
import { Highlight } from "./highlight.js";
import { Listing } from "./listing.js";
import { Turn } from "./turn.js";

export class Guide {
  // The stage's own node must exist already.
  constructor(stage) {
    this.stage = stage;
    this.statement = element("div", { class: "rs-statement", hidden: "" });
    this.turn = new Turn(stage);
    this.listing = new Listing(stage.player, this.turn);
    this.highlight = new Highlight(stage);
    this.camera = new Camera(stage);
    stage.node.prepend(this.statement);
    stage.views.after(this.listing.node);
  }

  load(guide) {
    this.guide = guide;
    this.signature = null;
    this.stage.player.setListing(guide?.listing);
    this.camera.load(guide?.camera);
    this.turn.load(guide?.turns);
    // At once, so that the views are first drawn at their final size.
    if (this.stage.theme) this.write(this.stage.theme);
  }

  write(theme) {
    const { views, layers } = this.stage.picture;
    const drawn = [...views.flatMap((view) => view.tracks), ...layers];
    const colours = new Map(
      drawn.flatMap(({ means = [], role }) => means.map((name) => [name, theme.ink(role)])),
    );
    this.statement.hidden = !this.guide?.statement;
    this.statement.replaceChildren(...typeset(this.guide?.statement ?? "", colours));
    this.listing.show(this.guide?.listing, colours);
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
    for (const part of [this.camera, this.turn, this.highlight]) part.draw(theme, moment);
  }
}
