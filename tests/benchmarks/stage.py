"""How quickly each page answers an edit in 2-D, and how smoothly it plays.

An argument is a page, or `page:example`.
"""

import statistics
import sys

from relscale.views.scenes import page_names
from tests.browser.driver import App, chromium, serve

EDITS = 15

# From the pointer's move to the frame after the one that drew Python's answer.
WATCH_EDIT = """node => {
    const before = node.stage.picture;
    const frame = () => new Promise(requestAnimationFrame);
    window.repaint = new Promise((resolve) => addEventListener("pointermove", async (event) => {
        while (node.stage.picture === before || node.dataset.busy === "true") await frame();
        await frame();
        resolve(performance.now() - event.timeStamp);
    }, { once: true, capture: true }));
}"""

# Counts only the frames in which the first view's drawing changed.
PLAY = """async node => {
    const { player, panels } = node.stage;
    const frame = () => new Promise(requestAnimationFrame);
    let [changed, drawn] = [false, 0];
    const observer = new MutationObserver(() => (changed = true));
    observer.observe(panels[0].node, { subtree: true, attributes: true, childList: true });
    player.seek(0);
    const start = await frame();
    for (let count = 0; performance.now() - start < 3000; count++) {
        player.seek(count % (player.last + 1));
        await frame();
        drawn += changed;
        changed = false;
    }
    return (1000 * drawn) / (performance.now() - start);
}"""

IDLE = """async () => {
    const start = await new Promise(requestAnimationFrame);
    let [count, now] = [0, start];
    for (; now - start < 1000; count++) now = await new Promise(requestAnimationFrame);
    return (1000 * count) / (now - start);
}"""


def edit_milliseconds(app):
    handles = app.page.locator(".rs-handle")
    if not handles.count():
        return None
    box = handles.last.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    app.page.mouse.move(x, y)
    app.page.mouse.down()
    times = []
    for edit in range(1, EDITS + 1):
        app.stage.evaluate(WATCH_EDIT)
        app.page.mouse.move(x + 3 * edit, y + (-1) ** edit * 4)
        times.append(app.page.evaluate("window.repaint"))
        app.settle()
    app.page.mouse.up()
    return statistics.median(times)


def main(names):
    print(
        "| Page | Edit to repaint, median | Playback, a new step each frame | Share of idle rate |"
    )
    print("|---|---|---|---|")
    with chromium() as browser, serve() as address:
        app = App(browser, address)
        for name in names:
            app.open(*name.split(":"))
            idle, rate = app.page.evaluate(IDLE), app.stage.evaluate(PLAY)
            edit = edit_milliseconds(app)
            latency = f"{edit:.0f} ms" if edit else "no handles"
            print(f"| {name} | {latency} | {rate:.0f} frames/s | {rate / idle:.2f} |", flush=True)
        app.close()


if __name__ == "__main__":
    main(sys.argv[1:] or [*page_names(), "truss:nine"])
