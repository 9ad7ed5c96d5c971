"""What the form asks for, the jobs that it takes, and what comes of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from threading import Event
from typing import Any

from relscale.api import Plan
from relscale.auditing import as_audit, audit_plan
from relscale.core.problem import Problem
from relscale.core.recorder import Recording
from relscale.core.result import Result
from relscale.core.verification import Verification
from relscale.diagnosis import Finding
from relscale.io.options import Options
from relscale.io.saved import SavedRun
from relscale.ui.jobs import Job, Request
from relscale.ui.upload.attachments import Attachment
from relscale.views.debug.landmarks import Landmarks, findings_of, landmarks_of
from relscale.views.debug.subject import Subject

Entrant = str | Attachment
"""A method by its name, or a file."""


@dataclass(frozen=True)
class Order:
    """All that decides an answer."""

    file_name: str
    kind: str | None
    options: Options
    request: Request
    attached: Attachment | None = None
    """What stands in for the request's method."""
    rivals: tuple[Entrant, ...] = ()

    def each(self) -> list["Order"]:
        """One for each run. The method's options are its own."""
        plain = replace(self, request=replace(self.request, options=()), attached=None, rivals=())
        others = [
            replace(plain, request=replace(plain.request, method=rival))
            if isinstance(rival, str)
            else replace(plain, attached=rival)
            for rival in self.rivals
        ]
        return [self, *others]

    def python_lines(self) -> str:
        loading = _keywords({"kind": self.kind, **self.options.given()})
        solving = {name: value for name, value in vars(self.request).items() if value}
        solving |= solving.pop("options", ())
        call = f"rs.solve(problem{_keywords(solving)}, record=True)"
        if self.attached and self.attached.is_run:
            call = f"rs.open_run({self.attached.name!r}).result"
        elif self.attached:
            rows = f"rs.load_iterates({self.attached.name!r}, problem)"
            call = f"rs.audit(problem, {rows}, delta={self.request.delta!r})"
        return (
            "import relscale as rs\n\n"
            f"problem = rs.load({self.file_name!r}{loading})\n"
            f"result = {call}\n"
            "print(result)\n"
            "assert rs.verify(problem, result)"
        )

    def job(self, problem: Problem, stretch: tuple[int, int] | None = None) -> Job:
        """For a method or for iterates. With a `stretch` it records only those steps."""
        request, recording = self.request, Recording(first=stretch[0] if stretch else 0)
        if self.attached is None:
            return Job(problem, request, **dict(request.options))
        rows, name = self.attached.iterates(problem).rows, self.attached.name
        last = stretch[1] if stretch else request.max_iter
        planner: Callable[[float, Event], Plan]
        planner = partial(audit_plan, problem, rows, name, request.delta, last)
        return Job(problem, request, planner=planner, recording=recording)

    def finished(self, problem: Problem, result: Result) -> Result:
        return as_audit(problem, result) if self.attached else result


@dataclass(frozen=True, eq=False)
class Outcome:
    run: SavedRun
    verification: Verification | None
    """None if a saved result came without its data."""
    order: Order | None = None
    """None for a run that was opened, not solved here."""
    rivals: Sequence["Outcome"] = ()
    whole: "Outcome | None" = None
    """If this is a stretch of a run: that run."""

    @cached_property
    def findings(self) -> list[Finding]:
        return self.whole.findings if self.whole else findings_of(self.run)

    @cached_property
    def landmarks(self) -> Landmarks:
        return landmarks_of(self.run, self.findings)

    @cached_property
    def subject(self) -> Subject:
        return self.landmarks.subject_of(self.run)


def _keywords(values: dict[str, Any]) -> str:
    shown = {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}
    return "".join(f", {name}={value!r}" for name, value in shown.items() if value is not None)
