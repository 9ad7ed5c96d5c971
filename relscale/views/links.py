"""A scene as the short text that the address bar holds."""

import base64
import zlib

from relscale.core.errors import InputError
from relscale.views.scenes import LARGEST_SCENE_BYTES, dumps, loads
from relscale.views.stage.scene import Scene

# With the rest of the address, this stays under the 8 kB that servers commonly accept.
LONGEST_LINK = 7500


def to_link(scene: Scene) -> str | None:
    """None if the scene is too large for a link."""
    link = base64.urlsafe_b64encode(zlib.compress(dumps(scene).encode(), 9)).decode().rstrip("=")
    return link if len(link) <= LONGEST_LINK else None


def from_link(link: str) -> Scene:
    if len(link) > LONGEST_LINK:
        raise InputError(f"The link is longer than {LONGEST_LINK:,} characters.")
    unpacker = zlib.decompressobj()
    try:
        text = unpacker.decompress(base64.urlsafe_b64decode(link + "=="), LARGEST_SCENE_BYTES)
    except (ValueError, zlib.error) as error:
        raise InputError("The link is damaged.") from error
    if not unpacker.eof:
        raise InputError("The link is cut short, or holds too large a scene.")
    return loads(text)
