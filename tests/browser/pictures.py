"""Takes the gallery's pictures and the README's animation from the running app.

`make pictures` takes the missing ones, and `make pictures ARGS=--all` takes them all again.
"""

import io
import shutil
import sys

from PIL import Image

from relscale.lessons.reading import shipped
from relscale.views.course import thumbnail
from relscale.views.scenes import examples, page_names
from relscale.views.stage.assets import ASSETS
from tests.browser.driver import App, chromium, serve

# Small, so that lines and labels are still legible in a card.
CARD = """
.rs-scene { flex: none; width: 600px; height: 400px; }
.rs-algorithm, .rs-inset, .rs-window { display: none !important; }
.rs-views { inset: 0 !important; }
.rs-panel { box-shadow: none; }
.rs-views :is(.xtick, .ytick) { display: none; }
"""
# A lesson's card shows one of the gallery's pictures.
LESSON_CARDS = {
    "relative": ("subgradient", "unrounded"),
    "john": ("rounding", "hull"),
    "polarity": ("line", "polarity"),
    "smoothing": ("subgradient", "smoothing"),
    "walk": ("local_search", "walk"),
    "farthest": ("balls", "far"),
}


def take_thumbnail(app, page, name):
    app.open(page, name).page.add_style_tag(content=CARD)
    app.settle().page.wait_for_timeout(400)
    image = Image.open(io.BytesIO(app.page.locator(".rs-views").screenshot()))
    path = thumbnail(page, name)
    path.parent.mkdir(exist_ok=True)
    image.resize((480, 320), Image.LANCZOS).save(path, quality=80)


def take_animation(app, path):
    """Drag a point, then play the run."""
    frames, durations = [], []

    def shoot(milliseconds):
        image = Image.open(io.BytesIO(app.settle().page.screenshot()))
        frames.append(image.resize((910, 512), Image.LANCZOS))
        durations.append(milliseconds)

    mouse = app.open("rounding").click([-4.6, 1.8]).page.mouse
    mouse.down()
    for step in range(9):
        mouse.move(*app.pixel([-4.6 + 0.2 * step, 1.8 + 0.05 * step]))
        shoot(110)
    mouse.up()
    shoot(600)
    last = app.stage.evaluate("node => node.stage.player.last")
    for position in range(3 * last + 1):
        app.stage.evaluate("(node, at) => node.stage.player.seek(at)", position / 3)
        shoot(1500 if position == 3 * last else 90)
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=durations, quality=70)


def main(retake):
    with chromium() as browser, serve() as address:
        app = App(browser, address)
        for page in page_names():
            for name in examples(page):
                if retake or not thumbnail(page, name).exists():
                    take_thumbnail(app, page, name)
        if retake or not (ASSETS / "readme.webp").exists():
            take_animation(app, ASSETS / "readme.webp")
        app.close()
    for lesson, example in LESSON_CARDS.items():
        shutil.copyfile(thumbnail(*example), shipped()[lesson].with_suffix(".webp"))


if __name__ == "__main__":
    main("--all" in sys.argv)
