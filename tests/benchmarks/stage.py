"""How quickly each page answers an edit in 2-D, and how smoothly it plays.

An argument is a page, or `page:example`. Times run from the user's event to the frame after the one
that drew Python's answer for that edit: the run's end, and its checked figures in the answer panel.

| Column | The event | Waits for |
|---|---|---|
| Drag | a move within a drag | the answer |
| Whole edit | a click on Undo or Redo, whose scene is solved afresh | the answer |
| Whole run | the same click | the run that can be played, after Streamlit's rerun |
"""

import argparse
import statistics
from functools import partial

from relscale.views.scenes import page_names
from tests.benchmarks.commits import checked_out
from tests.browser.driver import App, chromium, serve

MOVES, UNDOS = 12, 5
COLUMNS = ("Drag", "Whole edit", "Whole run")

# A stage without previews has no `behind`: it is behind for as long as it is busy.
WATCH_EDIT = """(node, type) => {
    const before = node.stage.picture;
    const frame = () => new Promise(requestAnimationFrame);
    const painted = async (event, isWaiting) => {
        do await frame();
        while (node.stage.picture === before || isWaiting(node.dataset) === "true");
        await frame();
        return performance.now() - event.timeStamp;
    };
    const options = { once: true, capture: true };
    window.repaint = new Promise((resolve) => addEventListener(type, resolve, options)).then(
        (event) => Promise.all([
            painted(event, ({ behind, busy }) => behind ?? busy),
            painted(event, ({ busy }) => busy),
        ]),
    );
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


def drag_moves(app):
    """Yields each move's times. A page without handles gets a fixed edit, for Undo to take back."""
    handles, mouse = app.page.locator(".rs-handle"), app.page.mouse
    if not handles.count():
        app.press("+ row")
        return
    box = handles.last.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    for move in range(1, MOVES + 1):
        yield timed(app, partial(mouse.move, x + 3 * move, y + (-1) ** move * 4), "pointermove")
    mouse.up()
    app.settle()


def undos(app):
    for name in ("Undo", "Redo") * UNDOS:
        yield timed(app, app.page.get_by_role("button", name=name, exact=True).click, "click")


def medians(*apps):
    """Each app's time for each column. They take turns, so that a busy machine slows all alike."""

    def in_turns(edits, part):
        return [
            statistics.median(turn[i][part] for turn in edits) if edits else None
            for i in range(len(apps))
        ]

    moves = list(zip(*map(drag_moves, apps), strict=True))
    wholes = list(zip(*map(undos, apps), strict=True))
    return [in_turns(moves, 0), in_turns(wholes, 0), in_turns(wholes, 1)]


def print_row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def print_heading(*titles):
    print_row("Page", *titles)
    print("|---" * (1 + len(titles)) + "|")


def alone(browser, address, names):
    print_heading(*COLUMNS, "Playback, a step a frame", "Share of idle rate")
    app = App(browser, address)
    for name in names:
        app.open(*name.split(":"))
        idle, rate = app.page.evaluate(IDLE), app.stage.evaluate(PLAY)
        cells = [f"{time:.0f} ms" if time else "no handles" for (time,) in medians(app)]
        print_row(name, *cells, f"{rate:.0f} frames/s", f"{rate / idle:.2f}")
    app.close()


def beside(commit, browser, address, names):
    """Both open the earlier commit's scene, so a changed example cannot flatter either."""
    print_heading(*(text for name in COLUMNS for text in (f"{name} at {commit}", "Now", "Ratio")))
    with checked_out(commit) as folder, serve(folder=folder, PYTHONPATH=folder) as earlier:
        apps = App(browser, earlier), App(browser, address)
        for name in names:
            scene = apps[0].open(*name.split(":")).scene
            apps[1].open(scene.page, scene=scene)
            cells = [
                f"{old:.0f} ms | {new:.0f} ms | {new / old:.2f}" if old else "no handles | | "
                for old, new in medians(*apps)
            ]
            print_row(name, *cells)
        for app in apps:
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
