"""Every kind that has an exact oracle, held to it on awkward numbers."""
