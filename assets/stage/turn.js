// Your turn: pick a point, and see the step that it gives beside the method's.

import { button, element, svg } from "./dom.js";
import { pathOf } from "./motion.js";
import { add, norm, ovalOutline } from "./outlines.js";

const REACH = 26;
const ROLES = { yours: "optimum", method: "chosen" };

function verdict(yours, method) {
  if (Math.abs(yours.merit - method.merit) <= 1e-7 * Math.abs(method.merit))
    return yours.index === method.index
      ? "That is the method's step."
      : "That is as good as the method's step.";
  if (yours.merit < method.merit) return "The method's step gains more.";
  return "Yours gains more! The method goes by distance, without trying each step.";
}

export class Turn {
  constructor(stage) {
    this.stage = stage;
    this.opener = button("Your turn", "Choose the next point yourself", () =>
      this.turn ? this.end() : this.begin(),
    );
    this.node = element("div", { class: "rs-turn", "aria-live": "polite", hidden: "" });
    this.overlay = svg("svg", { class: "rs-overlay rs-attempts", "aria-hidden": "true" });
    // Before the panel's own listeners, so that a click picks a point and edits nothing.
    stage.views.addEventListener("pointerdown", (event) => this.press(event), { capture: true });
  }

  // A draft brings no turns, but the run after it will, so the button keeps its place.
  load(offer, isDraft) {
    this.offer = offer;
    this.opener.disabled = !offer;
    if (!isDraft) this.opener.hidden = !offer;
    this.end();
  }

  // From this step if it is on offer, and otherwise from the first.
  begin(k = this.stage.moment.k) {
    const { player, panels } = this.stage;
    this.turn = this.offer.turns.find((turn) => turn.k === k) ?? this.offer.turns[0];
    player.seekStep(this.turn.k);
    this.position = player.position;
    panels[0].node.append(this.overlay);
    this.pick(null);
  }

  end() {
    this.turn = null;
    this.node.hidden = true;
    this.opener.ariaPressed = false;
    this.overlay.remove();
  }

  press(event) {
    const [panel] = this.stage.panels;
    if (!this.turn || !panel.node.contains(event.target) || !panel.projection()) return;
    event.stopPropagation();
    const { left, top } = panel.plot.getBoundingClientRect();
    const [pixel, { toPixel }] = [[event.clientX - left, event.clientY - top], panel.projection()];
    const distances = this.offer.places.map((place) => norm(add(toPixel(place), pixel, -1)));
    const nearest = Math.min(...distances);
    if (nearest <= REACH) this.pick(distances.indexOf(nearest) % this.turn.attempts.length);
  }

  pick(index) {
    const { turn } = this;
    this.yours = turn.attempts[index];
    this.drawn = null;
    if (index === null) this.ask();
    else this.tell();
  }

  ask() {
    const options = this.turn.attempts.map((_, i) => element("option", { value: i }, `Point ${i + 1}`));
    this.choice = element(
      "select",
      { "aria-label": "Your point", onchange: () => this.pick(Number(this.choice.value)) },
      element("option", { disabled: "", selected: "" }, "or choose…"),
      ...options,
    );
    this.result = element("div");
    const question = element("p", {}, element("b", {}, `Step ${this.turn.k + 1}. `), this.offer.question);
    this.node.replaceChildren(question, this.choice, this.result);
    this.node.hidden = false;
    this.opener.ariaPressed = true;
  }

  tell() {
    const { turn, yours } = this;
    const line = (who, role, { index, outcome }) => {
      const name = element("b", {}, `${who}, point ${index + 1}: `);
      name.style.color = this.stage.theme.colour(role);
      return element("p", {}, name, `${outcome}.`);
    };
    const next = this.offer.turns.find((own) => own.k > turn.k);
    const onward = () => (next ? this.begin(next.k) : this.stage.player.step(1));
    this.choice.value = yours.index;
    this.result.replaceChildren(
      line("You", ROLES.yours, yours),
      line("The method", ROLES.method, turn.method),
      element("p", {}, verdict(yours, turn.method)),
      button(next ? "Next turn" : "Finish", "Take the method's step", onward),
    );
    this.node.scrollTop = this.node.scrollHeight;
  }

  // The question starts from a clean drawing, without the causes of the step before it.
  quiet(moment) {
    if (this.turn && this.stage.player.position !== this.position) this.end();
    return this.turn ? { ...moment, beat: { isQuiet: true } } : moment;
  }

  draw(theme) {
    const projection = this.turn && this.stage.panels[0].projection();
    const signature = projection && `${projection.signature},${theme.signature}`;
    if (!projection || signature === this.drawn) return;
    this.drawn = signature;
    const shown = this.yours ? Object.entries({ yours: this.yours, method: this.turn.method }) : [];
    this.overlay.replaceChildren(
      ...shown.map(([who, attempt]) => {
        const [cx, cy] = projection.toPixel(this.offer.places[attempt.index]);
        const outline = ovalOutline(attempt).map((point) => point && projection.toPixel(point));
        return svg(
          "g",
          { class: `rs-${who}`, stroke: theme.colour(ROLES[who]) },
          svg("path", { d: pathOf(outline) }),
          svg("circle", { cx, cy, r: who === "yours" ? 15 : 11 }),
        );
      }),
    );
  }
}
