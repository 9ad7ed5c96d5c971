"""How quickly each page answers an edit in 2-D, and how smoothly it plays.

An argument is a page, or `page:example`.
"""

import argparse
import statistics
from functools import partial

from relscale.views.scenes import page_names
from tests.benchmarks.commits import checked_out
from tests.browser.driver import App, chromium, serve

EDITS = 15

# From the user's event to the frame after the one that drew Python's answer.
WATCH_EDIT = """(node, type) => {
    const before = node.stage.picture;
    const frame = () => new Promise(requestAnimationFrame);
    window.repaint = new Promise((resolve) => addEventListener(type, async (event) => {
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


def timed(app, act, event):
    app.stage.evaluate(WATCH_EDIT, event)
    act()
    milliseconds = app.page.evaluate("window.repaint")
    app.settle()
    return milliseconds


def edit_milliseconds(app):
    """Medians for a move within a drag, and for a whole edit: Undo, which solves and sends all."""
    handles, mouse = app.page.locator(".rs-handle"), app.page.mouse
    if not handles.count():
        return None
    box = handles.last.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    places = [(x + 3 * edit, y + (-1) ** edit * 4) for edit in range(1, EDITS + 1)]
    moves = [timed(app, partial(mouse.move, *place), "pointermove") for place in places]
    mouse.up()
    app.settle()
    buttons = [app.page.get_by_role("button", name=name, exact=True) for name in ("Undo", "Redo")]
    wholes = [timed(app, button.click, "click") for button in buttons * 3]
    return statistics.median(moves), statistics.median(wholes)


def alone(browser, address, names):
    print("| Page | Drag to repaint | Whole edit | Playback, a step a frame | Share of idle rate |")
    print("|---|---|---|---|---|")
    app = App(browser, address)
    for name in names:
        app.open(*name.split(":"))
        idle, rate = app.page.evaluate(IDLE), app.stage.evaluate(PLAY)
        times = edit_milliseconds(app)
        latency = "{:.0f} ms | {:.0f} ms".format(*times) if times else "no handles | "
        print(f"| {name} | {latency} | {rate:.0f} frames/s | {rate / idle:.2f} |", flush=True)
    app.close()


def beside(commit, browser, address, names):
    """Both open the earlier commit's scene, so a changed example cannot flatter either."""
    print(f"| Page | Drag at {commit} | Now | Ratio | Whole edit at {commit} | Now | Ratio |")
    print("|---|---|---|---|---|---|---|")
    with checked_out(commit) as folder, serve(folder=folder, PYTHONPATH=folder) as earlier:
        app = App(browser, earlier)
        for name in names:
            app.address = earlier
            scene = app.open(*name.split(":")).scene
            before = edit_milliseconds(app)
            app.address = address
            now = edit_milliseconds(app.open(scene.page, scene=scene))
            if before and now:
                pairs = zip(before, now, strict=True)
                cells = [f"{old:.0f} ms | {new:.0f} ms | {new / old:.2f}" for old, new in pairs]
                print(f"| {name} | {' | '.join(cells)} |", flush=True)
        app.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[*page_names(), "game:packing", "truss:nine"])
    parser.add_argument("--beside", metavar="COMMIT", help="time this commit too")
    arguments = parser.parse_args()
    with chromium() as browser, serve() as address:
        report = partial(beside, arguments.beside) if arguments.beside else alone
        report(browser, address, arguments.names)


if __name__ == "__main__":
    main()
