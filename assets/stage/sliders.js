// A slider over a few named stops.

import { element } from "./dom.js";

export function stopSlider({ label, stops, first }, onchange) {
  const shown = element("output");
  const input = element("input", {
    type: "range",
    min: 0,
    max: stops.length - 1,
    value: first,
    "aria-label": label,
  });
  const tell = () => {
    shown.textContent = input.ariaValueText = stops[input.value];
  };
  shown.style.minWidth = `${Math.max(...stops.map((stop) => stop.length))}ch`;
  input.addEventListener("input", () => {
    tell();
    onchange();
  });
  // The arrow keys are this slider's, and not the player's.
  input.addEventListener("keydown", (event) => event.stopPropagation());
  tell();
  return { node: element("label", { class: "rs-slider" }, label, input, shown), input };
}
