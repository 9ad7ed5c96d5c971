// Views that zoom with the iterate.

import { Inset, sizeOf } from "./inset.js";
import { aim, homeCube } from "./viewpoint.js";

const EASING_MS = 160;

function towards(box, target, share) {
  const moved = box.map((corner, end) => corner.map((value, i) => value + share * (target[end][i] - value)));
  const miss = Math.max(...moved.flat().map((value, i) => Math.abs(value - target.flat()[i])));
  return miss < 0.01 * sizeOf(target) ? target : moved;
}

class Camera {
  constructor(stage, panel) {
    this.stage = stage;
    this.panel = panel;
    this.follows = true;
    this.inset = new Inset(stage, panel, () => this.swap());
  }

  // A new run opens as it stands, since its handles must stay in reach. Playback then takes over.
  load(cuts) {
    this.cuts = cuts;
    this.position = this.stage.player.position;
    this.isEngaged = this.isMoving = false;
    this.inset.drawn = null;
  }

  // Fit gives the panel another box.
  get isInCharge() {
    return this.panel.box === this.anchor;
  }

  get isClose() {
    return this.isInCharge && this.hasLeft;
  }

  swap() {
    this.follows = !this.isClose;
    this.engage();
  }

  engage() {
    if (this.isTaken) this.panel.fit();
    if (!this.isClose) [this.box, this.hasLeft] = [this.standing, false];
    this.anchor = this.panel.box;
    this.isEngaged = true;
  }

  windowAt(k) {
    return this.cuts?.findLast(([from]) => from <= k)?.[1];
  }

  move({ k }, now) {
    const elapsed = now - (this.clock ?? now);
    this.clock = now;
    const { panel } = this;
    if (!this.cuts) return;
    const { position } = this.stage.player;
    if (position !== this.position && this.follows && !this.isTaken) this.engage();
    this.position = position;
    this.isEngaged &&= this.isInCharge && !this.isTaken;
    const target = this.isEngaged && ((this.follows && this.windowAt(k)) || this.whole);
    this.isMoving = this.isEngaged && String(target) !== String(this.box);
    if (!this.isMoving || panel.isHeld || panel.isDragging) return;
    const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.box = towards(this.box, target, isCalm ? 1 : -Math.expm1(-elapsed / EASING_MS));
    this.hasLeft = String(this.box) !== String(this.whole);
    this.show();
  }

  draw(theme, moment) {
    const { isClose } = this;
    const close = this.cuts && (isClose ? this.box : this.windowAt(moment.k));
    this.inset.draw(theme, moment, close, isClose);
  }
}

// It sets the axes' ranges. A pan or the wheel takes the view from it.
class FlatCamera extends Camera {
  get isTaken() {
    return this.panel.isZoomed;
  }

  get standing() {
    return this.panel.box;
  }

  get whole() {
    return this.panel.view.extent;
  }

  show() {
    this.panel.box = this.anchor = this.box;
    this.panel.isStale = true;
  }
}

// It aims and changes the lens, so the user can orbit the iterate meanwhile.
class SolidCamera extends Camera {
  get standing() {
    return this.whole;
  }

  get whole() {
    return homeCube(this.panel);
  }

  move(moment, now) {
    if (!this.panel.projection()) return;
    if (this.hasLeft && !this.isInCharge) {
      this.hasLeft = false;
      this.show();
    }
    super.move(moment, now);
  }

  show() {
    aim(this.panel, this.hasLeft ? this.box : null);
  }
}

export class Cameras {
  constructor(stage) {
    this.stage = stage;
    this.all = [];
  }

  // A camera outlives its plan, since Fit must still undo what it did.
  load(plans) {
    const { stage } = this;
    const known = (panel) => this.all.find((camera) => camera.panel === panel);
    this.all = stage.panels.flatMap((panel, view) => {
      const cuts = plans.find((plan) => plan.view === view)?.cuts;
      const camera = known(panel) ?? (cuts && new (panel.dim === 2 ? FlatCamera : SolidCamera)(stage, panel));
      camera?.load(cuts);
      return camera ?? [];
    });
  }

  get isMoving() {
    return this.all.some((camera) => camera.isMoving);
  }

  move(moment, now) {
    for (const camera of this.all) camera.move(moment, now);
  }

  draw(theme, moment) {
    for (const camera of this.all) camera.draw(theme, moment);
  }
}
