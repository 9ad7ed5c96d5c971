// The stage: views on one timeline, with handles, a player and charts. It knows no mathematics.

import { ChartPanel, legendKey } from "./charts.js";
import { element } from "./dom.js";
import { Editor } from "./editor.js";
import { saveFilm } from "./film.js";
import { Guide } from "./guide.js";
import { saveImage } from "./images.js";
import { handleTracks } from "./layers.js";
import { Panel } from "./panel.js";
import { Pointer } from "./pointer.js";
import { Rows } from "./rows.js";
import { StoryPlayer } from "./story.js";
import { readTheme } from "./theme.js";
import { Toolbar } from "./toolbar.js";
import { linkCameras } from "./viewpoint.js";

const THEME_CHECK_MS = 400;
const TYPING =
  "input:not([type=range]), textarea, select, canvas, [contenteditable], [role=slider], [role=radio], [role=tab]";

export class Stage {
  constructor(parent, Plotly, send = null) {
    this.Plotly = Plotly;
    this.send = send;
    this.editor = new Editor((preview) => this.show(preview.picture, preview));
    this.player = new StoryPlayer();
    this.player.isEarly = () => this.isAwaitingRun;
    this.toolbar = new Toolbar(this.editor, {
      fit: () => this.fit(),
      save: (format) => this.save(format),
      film: (event) => saveFilm(this, event.currentTarget),
      present: () => this.present(),
    });
    this.panels = [];
    this.charts = [];
    const part = (name, attributes) => {
      this[name] = element("div", { class: `rs-${name}`, ...attributes });
      return this[name];
    };
    this.node = element(
      "div",
      { class: "rs-stage", role: "group", "aria-label": "Stage" },
      this.toolbar.node,
      element("div", { class: "rs-scene" }, part("views"), part("notice", { role: "status" })),
      element("div", { class: "rs-row rs-under" }, part("legend"), this.toolbar.hint),
      this.player.node,
      part("caption"),
      part("facts", { hidden: "" }),
      part("graphs"),
    );
    this.guide = new Guide(this);
    this.node.stage = this;
    this.node.addEventListener("pointerleave", () => this.player.tell());
    parent.append(this.node);
    this.listeners = new AbortController();
    this.rows = new Rows(this, this.listeners.signal);
    document.addEventListener("keydown", (event) => this.key(event), { signal: this.listeners.signal });
    for (const type of ["pointerover", "pointerdown", "focusin"])
      document.addEventListener(type, ({ target }) => this.node.contains(target) || this.editor.hurry(), {
        capture: true,
        signal: this.listeners.signal,
      });
    this.resizing = new ResizeObserver(() => this.invalidate());
    this.resizing.observe(this.views);
    this.themeCheck = setInterval(() => this.checkTheme(), THEME_CHECK_MS);
    this.checkTheme();
    this.request = requestAnimationFrame((now) => this.tick(now));
  }

  // Until an edit's whole run has come, there is nothing to play or film.
  get isAwaitingRun() {
    return this.editor.isBehind || Boolean(this.picture?.draft);
  }

  update(picture, { previews, slot, height, ...state } = {}) {
    this.editor.send = state.commands ? this.send : null;
    this.editor.previews.connect(previews);
    this.slot = slot;
    this.node.style.setProperty("--rs-height", height ? `${height}px` : null);
    if (this.editor.acknowledge(state.ack)) this.show(picture, state);
  }

  // Python sends a picture as text, which shows when it is the one that we have.
  show(sent, { epoch, ack, commands, answer, autoplay, picked }) {
    const picture = sent === this.sent ? this.picture : typeof sent === "string" ? JSON.parse(sent) : sent;
    this.sent = sent;
    this.commands = commands;
    this.answer = answer;
    this.editor.receive(picture.layers, ack);
    const isNew = picture !== this.picture;
    if (isNew) this.load(picture, autoplay);
    // It redraws the charts, and nothing is picked in an editor.
    if (isNew || !commands) this.rows.load(picked);
    if (epoch !== this.epoch) this.fit({ keepCamera: true });
    this.epoch = epoch;
    this.node.dataset.busy = this.node.dataset.behind = true;
  }

  load(picture, autoplay) {
    const story = (shown) => JSON.stringify([shown?.timeline.ks, shown?.charts[0]]);
    const loops = autoplay && !matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.player.load(picture.timeline, { isSameRun: story(picture) === story(this.picture), loops });
    this.picture = picture;
    const dims = picture.views.map((view) => view.extent[0].length);
    if (String(dims) !== String(this.panels.map((panel) => panel.dim))) this.buildPanels(dims);
    for (const [i, view] of picture.views.entries()) this.panels[i].setView(view, picture);
    this.guide.load(picture.guide);
    this.notice.textContent = picture.notice;
    // An editor keeps the charts' room, or the view would jump when the first point goes in.
    this.graphs.hidden = !picture.charts.length && !this.commands;
    this.node.classList.toggle("rs-draft", Boolean(picture.draft));
    // A draft leaves the legend and the charts alone, so nothing changes size during a drag.
    this.toldFrame = null;
    if (!picture.draft) this.hasStaleLegend = this.hasStaleCharts = true;
  }

  buildPanels(dims) {
    // A drag ends with its panel, or its edit would never be sent.
    for (const pointer of this.pointers ?? []) pointer.release({ type: "pointercancel" });
    for (const panel of this.panels) panel.destroy();
    this.panelListeners?.abort();
    this.panelListeners = new AbortController();
    this.panels = dims.map((dim) => new Panel(this.Plotly, dim));
    this.pointers = this.panels.map((panel) => new Pointer(panel, this.editor, this.panelListeners.signal));
    this.leader = null;
    for (const panel of this.panels.filter((own) => own.dim === 3))
      for (const type of ["pointerdown", "wheel"])
        panel.node.addEventListener(type, () => (this.leader = panel), { capture: true, passive: true });
    this.node.style.setProperty("--rs-views", dims.length);
    this.views.replaceChildren(...this.panels.map((panel) => panel.node));
  }

  fit(options) {
    for (const panel of this.panels) panel.fit(options);
  }

  checkTheme() {
    if (!this.node.isConnected) return;
    const theme = readTheme(this.node);
    if (theme.signature === this.theme?.signature) return;
    this.theme = theme;
    this.invalidate();
  }

  invalidate() {
    for (const panel of this.panels) panel.isStale = true;
    this.toldFrame = null;
    this.hasStaleLegend = this.hasStaleCharts = true;
  }

  tick(now) {
    this.request = requestAnimationFrame((later) => this.tick(later));
    if (!this.picture || !this.theme || !this.node.clientWidth) return;
    const isWhole = !this.picture.draft && !this.hasStaleCharts;
    if (isWhole && this.node.dataset.behind === "false") this.editor.painted();
    this.writeAnswer();
    const moment = this.guide.direct(this.player.tick(now), now);
    this.moment = moment;
    this.toolbar.draw(this.commands, this.panels[0]?.dim);
    if (this.hasStaleLegend) this.drawLegend();
    const told = moment.isPending ? moment.frame - 1 : moment.frame;
    if (told !== this.toldFrame) this.tell(told);
    // The views go first. The charts can wait for the next frame.
    const isViewsTurn = this.panels.some((panel) => (panel.isStale || !panel.moved) && !panel.isHeld);
    const isDrawn = this.panels.map((panel) => panel.draw(this.theme, moment)).every(Boolean);
    linkCameras(this.panels, this.leader);
    if (this.hasStaleCharts && !isViewsTurn && !this.picture.draft) this.drawCharts();
    for (const pointer of this.pointers) pointer.draw(this.theme);
    this.guide.draw(this.theme, moment);
    this.rows.draw();
    const k = moment.k + moment.share * ((moment.nextK ?? moment.k) - moment.k);
    for (const chart of this.charts) chart.moveCursor(k);
    const state = {
      busy: String(this.editor.isBusy || !isDrawn || this.guide.camera.isMoving),
      behind: String(this.editor.isBehind || !isDrawn),
      k: String(moment.k),
    };
    for (const [name, value] of Object.entries(state))
      if (this.node.dataset[name] !== value) this.node.dataset[name] = value;
  }

  // Before every frame, since Streamlit writes there too, and may be an edit behind the picture.
  writeAnswer() {
    const slot = typeof this.answer === "string" && document.getElementById(this.slot);
    // Python has escaped all the text in it.
    if (slot && slot.written !== this.answer) slot.innerHTML = slot.written = this.answer;
  }

  drawLegend() {
    const named = new Map(
      this.picture.views.flatMap((view) => view.tracks).map((track) => [track.name, track]),
    );
    named.delete("");
    this.legend.replaceChildren(...[...named.values()].map((track) => legendKey(track, this.theme)));
    this.hasStaleLegend = false;
  }

  drawCharts() {
    const charts = [...this.picture.charts, ...this.rows.charts];
    for (const chart of this.charts.splice(charts.length)) chart.destroy();
    while (this.charts.length < charts.length) {
      this.charts.push(new ChartPanel(this.Plotly, (k) => this.player.seekStep(k)));
      this.graphs.append(this.charts.at(-1).node);
    }
    for (const [i, chart] of charts.entries()) this.charts[i].redraw(chart, this.theme);
    this.hasStaleCharts = false;
  }

  tell(frame) {
    const { captions, facts } = this.picture.timeline;
    this.caption.textContent = this.caption.title = captions[frame] ?? "";
    this.caption.hidden = captions.length > 0 && !captions.some(Boolean);
    const cards = (facts[frame] ?? []).map(([title, value, meaning]) =>
      element(
        "div",
        { title: `${title}: ${value}. ${meaning}` },
        element("span", {}, title),
        element("b", {}, value),
        element("span", {}, meaning),
      ),
    );
    this.facts.replaceChildren(...cards);
    if (facts.length) this.facts.hidden = !facts.some((list) => list.length);
    this.toldFrame = frame;
  }

  key(event) {
    const { editor, player } = this;
    const target = event.target;
    if (target.closest?.(TYPING) || !this.node.clientWidth || event.altKey) return;
    // In an article, the keys scroll the page unless the reader is at this stage.
    const isAmongText = document.querySelector(".rs-article");
    if (isAmongText && !this.node.matches(":hover, :focus-within, .rs-presenting")) return;
    if (isAmongText && document.querySelector(".rs-stage:hover") && !this.node.matches(":hover")) return;
    // Space belongs to a button that the keyboard has reached, but not to one that was clicked.
    if (event.key === " " && target.matches?.("button:focus-visible, summary, a") && !this.wasClicked(target))
      return;
    const history = editor.send && {
      z: () => editor.command(event.shiftKey ? "redo" : "undo"),
      y: () => editor.command("redo"),
    };
    const remove = () => editor.remove(editor.active);
    const plain = {
      " ": () => player.toggle(),
      arrowleft: () => (event.shiftKey ? player.stepLine(-1) : player.step(-1)),
      arrowright: () => (event.shiftKey ? player.stepLine(1) : player.step(1)),
      n: () => player.landmarks.jump(event.shiftKey ? -1 : 1),
      delete: remove,
      backspace: remove,
      escape: () => this.present(false),
    };
    const action = (event.ctrlKey || event.metaKey ? history : plain)?.[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  }

  wasClicked(target) {
    return this.node.contains(target) && target.matches(":hover");
  }

  present(force) {
    this.toolbar.present.ariaPressed = this.node.classList.toggle("rs-presenting", force);
    this.checkTheme();
  }

  figures() {
    return this.panels.map((panel) =>
      panel.figure(
        this.theme,
        this.moment,
        panel.view.editable ? handleTracks(this.editor.layers, panel.dim) : [],
      ),
    );
  }

  save(format) {
    const figures = this.figures();
    figures.push(...this.guide.figures(this.theme, this.moment, figures[0].layout.height));
    return saveImage(this.Plotly, figures, format, `relscale-step-${this.moment.k}`);
  }

  destroy() {
    cancelAnimationFrame(this.request);
    clearInterval(this.themeCheck);
    this.player.follow(null);
    this.editor.close();
    this.listeners.abort();
    this.panelListeners?.abort();
    this.resizing.disconnect();
    for (const part of [...this.panels, ...this.charts]) part.destroy();
    this.node.remove();
  }
}
