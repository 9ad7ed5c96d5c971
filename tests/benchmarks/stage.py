"""How quickly each page answers an edit in 2-D, and how smoothly it plays.

An argument is a page, or `page:example`. Each time runs from the user's event to the start of the
frame after the one that drew what it waits for. Python's answer for an edit is the run's end on the
stage, with its checked figures in the answer panel.

| Column | The event | Waits for |
|---|---|---|
| Drag | a move within a drag | Python's answer |
| Whole edit | a click on Undo or Redo, whose scene is solved afresh | Python's answer |
| Run and charts | the same click | every step, ready to play, and the charts |
| Link and controls | the same click | that, and Streamlit's rerun |
"""

import argparse
import statistics
from functools import partial

from relscale.views.scenes import page_names
from tests.benchmarks.commits import checked_out
from tests.browser.driver import App, chromium, serve

MOVES, UNDOS = 12, 5
COLUMNS = ("Drag", "Whole edit", "Run and charts", "Link and controls")

# It starts before the stage's loop, and so runs first in every frame.
FRAME_CLOCK = """(function note() {
    window.frameStart = performance.now();
    requestAnimationFrame(note);
})()"""

# A stage without previews has no `behind`: it is behind for as long as it is busy.
WATCH_EDIT = """({ stage, dataset }, isDrag) => {
    const before = stage.picture;
    const frame = () => new Promise(requestAnimationFrame);
    const answered = () => stage.picture !== before && (dataset.behind ?? dataset.busy) === "false";
    const whole = () => answered() && !stage.picture.draft && !stage.hasStaleCharts;
    const settled = () => whole() && dataset.busy === "false";
    const painted = async (event, isDrawn) => {
        do await frame();
        while (!isDrawn());
        await frame();
        return frameStart - event.timeStamp;
    };
    const type = isDrag ? "pointermove" : "click";
    const goals = isDrag ? [answered] : [answered, whole, settled];
    window.repaint = new Promise((resolve) => {
        const watch = (event) => resolve(Promise.all(goals.map((goal) => painted(event, goal))));
        addEventListener(type, watch, { once: true, capture: true });
    });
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


def visitor(browser, address):
    app = App(browser, address)
    app.page.add_init_script(FRAME_CLOCK)
    return app


def timed(app, act, is_drag=False):
    app.stage.evaluate(WATCH_EDIT, is_drag)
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
        yield timed(app, partial(mouse.move, x + 3 * move, y + (-1) ** move * 4), True)
    mouse.up()
    app.settle()


def undos(app):
    for name in ("Undo", "Redo") * UNDOS:
        yield timed(app, app.page.get_by_role("button", name=name, exact=True).click)


def medians(*apps):
    """Each app's time for each column. They take turns, so that a busy machine slows all alike."""

    def in_turns(edits, part):
        return [
            statistics.median(turn[i][part] for turn in edits) if edits else None
            for i in range(len(apps))
        ]

    moves = list(zip(*map(drag_moves, apps), strict=True))
    wholes = list(zip(*map(undos, apps), strict=True))
    return [in_turns(moves, 0), *(in_turns(wholes, part) for part in range(3))]


def print_row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def print_heading(*titles):
    print_row("Page", *titles)
    print("|---" * (1 + len(titles)) + "|")


def alone(browser, address, names):
    print_heading(*COLUMNS, "Playback, a step a frame", "Share of idle rate")
    app = visitor(browser, address)
    for name in names:
        app.open(*name.split(":"))
        idle, rate = app.page.evaluate(IDLE), app.stage.evaluate(PLAY)
        cells = [f"{time:.0f} ms" if time else "no handles" for (time,) in medians(app)]
        print_row(name, *cells, f"{rate:.0f} frames/s", f"{rate / idle:.2f}")
    app.close()


def beside(commit, browser, address, names):
    """Both open the earlier commit's scene, so a changed example cannot flatter either."""
    print(f"Milliseconds at {commit} → now, and their ratio.\n")
    print_heading(*COLUMNS)
    with checked_out(commit) as folder, serve(folder=folder, PYTHONPATH=folder) as earlier:
        apps = visitor(browser, earlier), visitor(browser, address)
        for name in names:
            scene = apps[0].open(*name.split(":")).scene
            apps[1].open(scene.page, scene=scene)
            cells = [
                f"{old:.0f} → {new:.0f}: {new / old:.2f}" if old else "no handles"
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
