"""The kinds' own examples and templates, as the page offers them."""

from relscale.catalog import DESCRIPTIONS
from relscale.kinds.samples import Sample

__all__ = ["EXAMPLES", "TEMPLATES", "Sample"]

_READINGS = [description.reading for description in DESCRIPTIONS if description.reading]
EXAMPLES = tuple(reading.example for reading in _READINGS if reading.example.is_featured)
TEMPLATES = tuple(reading.template for reading in _READINGS)
