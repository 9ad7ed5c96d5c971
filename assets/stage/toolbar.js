// The buttons above the stage, and the hint that says what a click does now.

import { button, element } from "./dom.js";

const COMMANDS = {
  undo: ["Undo", "Undo (Ctrl+Z)"],
  redo: ["Redo", "Redo (Ctrl+Shift+Z)"],
  clear: ["Clear", "Remove everything"],
  random: ["Random", "Draw a random scene"],
};

function hintFor(editor, dim) {
  const isTouch = matchMedia("(pointer: coarse)").matches;
  const [press, removal] = isTouch ? ["Tap", "Hold"] : ["Click", "Right-click"];
  const look = dim === 3 ? "Drag the background to orbit." : isTouch ? "" : "Scroll to zoom.";
  if (!editor.send || !editor.layers.length) return dim === 3 || isTouch ? look : `Drag to pan. ${look}`;
  const { tool } = editor;
  const drag =
    dim === 3 && editor.upright
      ? "Drag lifts"
      : dim === 3 && !isTouch
        ? "Drag moves, Shift-drag lifts"
        : "Drag moves";
  if (!tool) return `${drag}. ${look}`;
  const article = /^[aeiou]/.test(tool.noun) ? "an" : "a";
  const isFull = tool.rows.length >= tool.most;
  const click =
    tool.most === 1
      ? `${press} places the ${tool.noun}`
      : isFull
        ? `No room for another ${tool.noun}`
        : `${press} adds ${article} ${tool.noun}`;
  return `${click}. ${drag}. ${removal} removes.`;
}

export class Toolbar {
  constructor(editor, actions) {
    this.editor = editor;
    const flag = (label, title, name) =>
      button(label, title, () => {
        editor[name] = !editor[name];
        editor.version++;
      });
    this.commands = Object.entries(COMMANDS).map(([name, [label, title]]) => [
      name,
      button(label, title, () => editor.command(name)),
    ]);
    this.snap = flag("Snap", "Snap to the grid", "snaps");
    this.lift = flag("Lift", "Drag in height (or hold Shift)", "upright");
    this.tools = element("span", { class: "rs-tools", role: "group", "aria-label": "What a click adds" });
    this.hint = element("span", { class: "rs-hint" });
    this.present = button("Present", "Fill the window, with large type (Esc leaves)", actions.present);
    this.node = element(
      "div",
      { class: "rs-row rs-toolbar" },
      this.tools,
      ...this.commands.map(([, node]) => node),
      this.snap,
      this.lift,
      element("span", { class: "rs-spacer" }),
      button("Fit", "Fit the view to the drawing", actions.fit),
      button("PNG", "Save this frame as PNG", () => actions.save("png")),
      button("SVG", "Save this frame as SVG", () => actions.save("svg")),
      button("GIF", "Save the run as a looping GIF (press again to cancel)", actions.film),
      this.present,
    );
  }

  draw(commands, dim) {
    const { editor } = this;
    const signature = `${editor.version},${dim},${JSON.stringify(commands)}`;
    if (signature === this.drawn) return;
    this.drawn = signature;
    const canDrag = Boolean(commands) && editor.layers.length > 0;
    for (const [name, node] of this.commands) {
      node.hidden = !commands || (name === "clear" && !canDrag);
      node.disabled = !commands?.[name] && !editor.isBusy;
    }
    this.snap.hidden = !canDrag;
    this.lift.hidden = !canDrag || dim !== 3;
    this.snap.ariaPressed = editor.snaps;
    this.lift.ariaPressed = editor.upright;
    this.hint.textContent = hintFor(editor, dim);
    this.drawTools(editor.addable.length > 1 ? editor.addable : []);
  }

  drawTools(layers) {
    const { editor } = this;
    const names = layers.map((layer) => layer.name).join();
    if (names !== this.toolNames) {
      this.toolNames = names;
      this.tools.replaceChildren(
        ...layers.map(({ name, noun }) =>
          button(noun[0].toUpperCase() + noun.slice(1), `A click adds: ${noun}`, () => {
            editor.toolName = name;
            editor.version++;
          }),
        ),
      );
    }
    for (const [i, layer] of layers.entries()) this.tools.children[i].ariaPressed = layer === editor.tool;
  }
}
