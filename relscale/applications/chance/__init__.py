"""Linear programs that must meet a random demand with a given probability."""
