"""How a run ended."""

from enum import StrEnum


class Status(StrEnum):
    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    LIMIT = "limit"
    CANCELLED = "cancelled"
    UNCERTIFIED = "uncertified"

    @property
    def is_proved(self) -> bool:
        """Whether this status needs a certificate."""
        return self in (Status.SOLVED, Status.INFEASIBLE, Status.UNBOUNDED)
