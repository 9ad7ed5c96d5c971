"""The farthest point of a polytope, through an intersection of balls inside it."""
