"""The stage's vocabulary: shapes, scenes, settings, drawings and their JSON. It knows no page."""
