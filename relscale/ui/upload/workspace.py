"""One visitor's file, problem and job. Nothing here is shared between visitors."""

import io
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from relscale.core.errors import InputError
from relscale.core.verification import Verification, verify
from relscale.io.contents import Document
from relscale.io.formats import Contents, parts, read_file
from relscale.io.options import Options
from relscale.io.problems import Loaded, build_problem
from relscale.io.saved import SavedRun, run_from
from relscale.loading import scene_problem
from relscale.ui.jobs import Job, Request, ServerLimits
from relscale.ui.upload.samples import Sample
from relscale.views.debug.subject import Subject

Value = TypeVar("Value")


@dataclass(frozen=True)
class Order:
    """All that decides an answer."""

    file_name: str
    kind: str | None
    options: Options
    request: Request

    def python_lines(self) -> str:
        loading = {"kind": self.kind, **self.options.given()}
        solving = {name: value for name, value in vars(self.request).items() if value}
        return (
            "import relscale as rs\n\n"
            f"problem = rs.load({self.file_name!r}{_keywords(loading)})\n"
            f"result = rs.solve(problem{_keywords(solving)}, record=True)\n"
            "print(result)\n"
            "assert rs.verify(problem, result)"
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    run: SavedRun
    verification: Verification | None
    """None if a saved result came without its data."""
    subject: Subject
    order: Order | None = None
    """None for a run that was opened, not solved here."""


@dataclass(eq=False)
class Workspace:
    file_name: str = ""
    content: bytes = b""
    sample: Sample | None = None
    serial: int = 0
    """Counts the files, so that each starts with fresh controls."""
    runs: int = 0
    job: Job | None = None
    outcome: Outcome | None = None
    error: str = ""
    _pending: tuple[Order, Loaded] | None = None
    _memory: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    def open(self, file_name: str, content: bytes, sample: Sample | None = None) -> None:
        limit = ServerLimits.from_environment().upload_mb
        if sample is None and len(content) > limit * 2**20:
            self.error = f"This server takes files of at most {limit:g} MB."
            return
        self._drop_job()
        self.file_name, self.content, self.sample = file_name, content, sample
        self.serial += 1
        self.outcome, self.error, self._memory = None, "", {}

    def remembered(self, slot: str, key: Any, compute: Callable[[], Value]) -> Value:
        """The last value for each slot is kept, and so is a refusal."""
        if slot not in self._memory or self._memory[slot][0] != key:
            try:
                self._memory[slot] = key, compute()
            except InputError as error:
                self._memory[slot] = key, error
        value: Value = self._memory[slot][1]
        if isinstance(value, InputError):
            raise InputError(str(value))
        return value

    def parts(self) -> tuple[str, list[str]]:
        return self.remembered("parts", None, lambda: parts(self._stream()))

    def contents(self, reading: Options) -> Contents:
        return self.remembered("contents", reading, lambda: self._read(reading))

    def loaded(self, contents: Contents, kind: str | None, options: Options) -> Loaded:
        def build() -> Loaded:
            return build_problem(contents, kind, options, scene_problem)

        return self.remembered("problem", (kind, options), build)

    def start(self, order: Order, loaded: Loaded) -> None:
        self._drop_job()
        self.job, self._pending, self.error = (
            Job(loaded.problem, order.request),
            (order, loaded),
            "",
        )

    def collect(self, patience: float = 0.0) -> None:
        """Take the job's result, if it ends within this many seconds."""
        ending = self.job.wait(patience) if self.job else None
        if ending is None or self._pending is None:
            return
        order, loaded = self._pending
        self.job, self._pending, self.error = None, None, ending.error
        if ending.result is None:
            return
        source = {"file": order.file_name, "kind": order.kind, "options": order.options.given()}
        run = SavedRun(loaded.problem, ending.result, loaded.labels, loaded.notes, source)
        self._show(Outcome(run, ending.verification, Subject(run), order))

    def _read(self, reading: Options) -> Contents:
        contents = read_file(self._stream(), reading)
        if isinstance(contents.data, Document) and contents.data.is_result:
            run = run_from(contents.data)
            verification = None if run.problem is None else verify(run.problem, run.result)
            self._show(Outcome(replace(run, source=None), verification, Subject(run)))
        return contents

    def _show(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.runs += 1

    def _stream(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = self.file_name
        return stream

    def _drop_job(self) -> None:
        if self.job is not None:
            self.job.abandon()
        self.job = self._pending = None


def _keywords(values: dict[str, Any]) -> str:
    shown = {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}
    return "".join(f", {name}={value!r}" for name, value in shown.items() if value is not None)
