// A stage in an article: runs that were worked out ahead, and sliders that choose among them.

import { download, element } from "./dom.js";
import { stopSlider } from "./sliders.js";
import { Stage } from "./stage.js";

function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

export class Figure {
  constructor(parent, Plotly, data, { isInApp, embed }) {
    this.data = data;
    this.sliders = data.sliders.map((slider) => stopSlider(slider, () => this.show()));
    const save = () =>
      download(new Blob([this.run.scene], { type: "application/json" }), `${this.run.page}.json`);
    this.opener = element("a", { target: "_blank" }, "Edit in a new tab");
    const links = element(
      "span",
      { class: "rs-links" },
      data.runs[0].scene
        ? element(
            "button",
            { type: "button", title: "A file that the app opens", onclick: save },
            "Save scene",
          )
        : "",
      isInApp ? this.opener : "",
      embed ? element("a", { href: embed, target: "_blank", title: "A page for an iframe" }, "Embed") : "",
    );
    this.stage = new Stage(parent, Plotly);
    parent.append(element("div", { class: "rs-controls" }, ...this.sliders.map(({ node }) => node), links));
    this.show();
  }

  async show() {
    const { runs, sliders, step } = this.data;
    const index = sliders.reduce(
      (sum, { stops }, i) => sum * stops.length + Number(this.sliders[i].input.value),
      0,
    );
    const run = runs[index];
    this.run = run;
    this.stage.node.dataset.run = "";
    const picture = await unpack(run.picture);
    if (run !== this.run) return;
    const { node, player } = this.stage;
    node.classList.toggle("rs-no-run", !picture.timeline.ks.length);
    // A view that does not move keeps the reader's zoom.
    this.stage.update(picture, { epoch: String(picture.views[0].extent) });
    if (step !== null) player.seekStep(step);
    node.dataset.run = index;
    this.opener.hidden = !run.link;
    this.opener.href = `${run.page}?scene=${run.link}`;
  }

  destroy() {
    this.run = null;
    this.stage.destroy();
  }
}
