// A whole run as a looping GIF: the problem, the views, the listing and each step's sentence.

import { download, element } from "./dom.js";
import { Gif } from "./gif.js";
import { paint, rasterised } from "./painting.js";

const [FRAMES_A_SECOND, MOST_FRAMES, REST_SECONDS, MARGIN] = [8, 100, 2, 8];
// Without a graphics card, WebGL is slow to draw each.
const MOST_SOLID_FRAMES = 50;
const MOST_WAITS = 120;

// Where playback would stand at each of the film's frames, and for how long each shows.
function schedule(player, most) {
  const speed = Number(player.speed.value);
  const places = [];
  player.seek(0);
  player.setPlaying(true);
  while (player.position < player.last) {
    places.push(player.isTelling ? player.position : Math.floor(player.position));
    player.position += (player.rate * speed) / FRAMES_A_SECOND;
  }
  const stride = Math.ceil(places.length / most) || 1;
  const shots = [];
  for (const place of places.filter((_, i) => i % stride === 0)) {
    if (shots.at(-1)?.place !== place) shots.push({ place, seconds: 0 });
    shots.at(-1).seconds += stride / FRAMES_A_SECOND;
  }
  return [...shots, { place: player.last, seconds: REST_SECONDS }];
}

async function settled(stage) {
  for (let waits = 0; waits < MOST_WAITS; waits++) {
    await new Promise(requestAnimationFrame);
    if (waits > 0 && stage.node.dataset.busy === "false") return;
  }
}

async function paintFrame(context, stage, rows) {
  const images = await rasterised(stage.views);
  context.resetTransform();
  context.fillStyle = stage.theme.background;
  context.fillRect(0, 0, context.canvas.width, context.canvas.height);
  context.textBaseline = "middle";
  let y = MARGIN;
  for (const row of rows) {
    const { left, top, height } = row.getBoundingClientRect();
    context.setTransform(1, 0, 0, 1, Math.round(MARGIN - left), Math.round(y - top));
    paint(context, row, images);
    y += height + MARGIN;
  }
}

// `trigger` is the button, which shows the progress. A second press, or an edit, cancels.
export async function saveFilm(stage, trigger) {
  if (stage.filming) return stage.filming.abort();
  stage.filming = new AbortController();
  const { signal } = stage.filming;
  while (stage.isAwaitingRun && stage.node.isConnected && !signal.aborted)
    await new Promise(requestAnimationFrame);
  const { player, picture } = stage;
  const [label, position] = [trigger.textContent, player.position];
  const parts = [
    stage.guide.statement,
    stage.views.parentElement,
    stage.legend,
    player.counter,
    stage.caption,
    stage.facts,
  ];
  const rows = parts.filter((row) => row.offsetHeight);
  const height = rows.reduce((sum, row) => sum + row.offsetHeight + MARGIN, MARGIN);
  const canvas = element("canvas", { width: stage.node.clientWidth + 2 * MARGIN, height });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  const gif = new Gif(canvas.width, canvas.height);
  try {
    const isSolid = stage.panels.some((panel) => panel.dim === 3);
    const shots = schedule(player, isSolid ? MOST_SOLID_FRAMES : MOST_FRAMES);
    for (const [i, { place, seconds }] of shots.entries()) {
      trigger.textContent = `${Math.round((100 * i) / shots.length)}%`;
      player.seek(place);
      await settled(stage);
      if (signal.aborted || stage.picture !== picture || !stage.node.isConnected) return;
      await paintFrame(context, stage, rows);
      gif.add(context.getImageData(0, 0, canvas.width, canvas.height), seconds);
    }
    download(gif.blob(), "relscale-run.gif");
  } finally {
    trigger.textContent = label;
    stage.filming = null;
    if (stage.picture === picture) player.seek(position);
  }
}
