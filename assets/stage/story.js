// Playing a step line by line, so that its causes show before its effect.
// The positions between two frames belong to the later step, which shares them among its lines.

import { symbolsIn } from "./formula.js";
import { Player } from "./player.js";

// In steps a second. The first steps are slow enough to read, and each is quicker than the last.
const [FIRST_RATE, QUICKENING, FASTEST_TOLD] = [0.4, 1.3, 2.5];
// The share of the last line's time in which shapes move. They then rest.
const MOVING = 0.7;
const SLIVER = 1e-9;

export class StoryPlayer extends Player {
  setListing(listing) {
    this.runs = listing?.runs ?? [];
    this.symbols = listing?.lines.map((line) => symbolsIn(line.text)) ?? [];
    this.firstTold = this.runs.findIndex((run, frame) => frame > 0 && run.length > 1);
  }

  linesAt(frame) {
    return this.ks[frame] - this.ks[frame - 1] === 1 ? (this.runs[frame]?.length ?? 0) : 0;
  }

  get rate() {
    if (this.firstTold < 0) return super.rate;
    const told = Math.max(0, Math.floor(this.position) + 1 - this.firstTold);
    return Math.min(super.rate, FIRST_RATE * QUICKENING ** told);
  }

  get isTelling() {
    const isSlow = !this.isPlaying || this.rate * Number(this.speed.value) <= FASTEST_TOLD;
    return isSlow && this.position % 1 > 0 && this.linesAt(Math.ceil(this.position)) > 1;
  }

  get frame() {
    return this.isTelling ? Math.ceil(this.position) : super.frame;
  }

  // How many of its step's lines have begun, and how far the latest has got.
  progress() {
    const done = (this.position % 1) * this.linesAt(this.frame);
    const begun = Math.max(1, Math.ceil(done - SLIVER));
    return { begun, share: done - begun + 1 };
  }

  seekLine(frame, begun) {
    const count = this.linesAt(frame);
    this.seek(count > 1 ? frame - 1 + begun / count : frame);
  }

  stepLine(change) {
    const { frame } = this;
    const count = Math.max(1, this.linesAt(frame));
    const begun = (this.isTelling ? this.progress().begun : count) + change;
    if (begun > count) this.seekLine(frame + 1, 1);
    else if (begun < 1) this.seek(frame - 1);
    else this.seekLine(frame, begun);
  }

  toggle() {
    if (this.isPlaying && this.isTelling) this.seekLine(this.frame, this.progress().begun);
    else super.toggle();
  }

  tick(now) {
    const moment = super.tick(now);
    const run = this.runs[moment.frame] ?? [];
    if (!this.isTelling) return moment;
    const { begun, share } = this.progress();
    const moved = begun === run.length ? share / MOVING : 0;
    if (moved >= 1) return { ...moment, share: 0, begun };
    const named = (lines) => lines.flatMap(([line]) => this.symbols[line]);
    const shown = named(run.slice(0, begun));
    const hidden = named(run.slice(begun)).filter((name) => !shown.includes(name));
    // Until its last line, a step has no outcome to tell.
    return { ...moment, share: 0, begun, beat: { hidden, moved }, isPending: begun < run.length };
  }
}

// Within a step, a cause waits for its line, and all else stays as it was until the last line.
export function atBeat(track, context) {
  const { beat, frame, k } = context;
  if (!beat || !track.moves) return context;
  if (beat.isQuiet) return track.cause ? { ...context, frame: -1 } : context;
  if (track.cause) return beat.hidden.includes(track.cause) ? { ...context, frame: -1 } : context;
  return { ...context, frame: frame - 1, k: k - 1, share: beat.moved };
}
