// A lesson's HTML brought to life: coloured words, predictions, and figures as they come into view.

import { element } from "./dom.js";
import { Experiment } from "./experiment.js";
import { Figure } from "./figure.js";
import { readTheme } from "./theme.js";

const THEME_CHECK_MS = 500;

// A reader who scrolls over a view wants the page to move. Ctrl, or Present, zooms instead.
const SCROLLED = {
  wheel: ':is(.rs-figure, [class*="st-key-exercise-"]) .rs-stage:not(.rs-presenting) .rs-panel',
  touchstart: ".rs-figure .rs-stage:not(.rs-presenting) .rs-panel:not(:has(canvas))",
};
for (const [type, views] of Object.entries(SCROLLED)) {
  const passOn = (event) => !event.ctrlKey && event.target.closest?.(views) && event.stopPropagation();
  document.addEventListener(type, passOn, { capture: true, passive: true });
}

function loadScript(src) {
  return new Promise((resolve, reject) => {
    const onerror = () => reject(new Error(`${src} did not load`));
    document.head.append(element("script", { src, onload: ({ target }) => resolve(target), onerror }));
  });
}

function offerChoices(note) {
  const choices = [...note.querySelectorAll(".rs-choices button")];
  const reply = note.querySelector(".rs-reply");
  for (const choice of choices) {
    choice.disabled = false;
    choice.addEventListener("click", () => {
      for (const other of choices) other.ariaPressed = other === choice;
      note.classList.add("rs-answered");
      reply.firstChild.textContent = choice.dataset.right === "1" ? "Yes." : "Not quite.";
      reply.hidden = false;
    });
  }
}

async function build(node, app) {
  if (app) window.relscalePlotly ??= loadScript(app.plotly).then(() => window.Plotly);
  const Plotly = app ? await window.relscalePlotly : window.Plotly;
  const data = app?.figure ?? (await loadScript(node.dataset.source)).figure;
  const live = node.querySelector(".rs-live");
  return data.experiment
    ? new Experiment(live, Plotly, data.experiment)
    : new Figure(live, Plotly, data, { isInApp: Boolean(app), embed: node.dataset.embed });
}

// In the app, `app` has the figure's data and Plotly's address. Returns a function that ends it all.
export function awaken(root, app = null) {
  root.querySelectorAll(".rs-predict").forEach(offerChoices);
  const figures = [];
  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        watcher.unobserve(target);
        const fail = (error) => target.prepend(`This figure could not start: ${error.message}.`);
        figures.push(build(target, app).catch(fail));
      }
    },
    { rootMargin: "800px", scrollMargin: "800px" },
  );
  for (const node of root.querySelectorAll(".rs-figure")) watcher.observe(node);
  let painted;
  const paint = () => {
    const theme = root.isConnected && readTheme(root);
    if (!theme || theme.signature === painted) return;
    painted = theme.signature;
    for (const node of root.querySelectorAll("[data-role]")) node.style.color = theme.ink(node.dataset.role);
    for (const figure of figures) figure.then((built) => built?.restyle?.());
  };
  paint();
  const timer = setInterval(paint, THEME_CHECK_MS);
  return () => {
    clearInterval(timer);
    watcher.disconnect();
    for (const figure of figures) figure.then((built) => built?.destroy());
  };
}
