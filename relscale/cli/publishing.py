"""`relscale site`."""

from pathlib import Path
from typing import Annotated

import typer

from relscale.cli.terminal import say


def site(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the pages go.")],
    lessons: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[LESSON ...]",
            help="Markdown files, or names of the course's lessons. By default, the whole course.",
        ),
    ] = None,
    gallery: Annotated[bool, typer.Option(help="Include the gallery's scenes.")] = True,
) -> None:
    """Write the lessons and the gallery as pages that need no server."""
    from relscale.lessons.site import write_site

    size = write_site(folder, lessons or (), gallery=gallery, report=say)
    print(f"Wrote {size / 1e6:.1f} MB. Open {folder / 'index.html'}, or copy the folder to a host.")
