"""Truss topology design, as the line problem on the bars' equilibrium vectors."""
