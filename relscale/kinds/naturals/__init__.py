"""The natural iterates of the kinds. A family names its own in `Description.natural`."""
