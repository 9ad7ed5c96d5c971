"""One file, with its problem, job and answer. Nothing here is shared between visitors.

Streamlit starts a new run of the page while the last may still be reading. Each file therefore has
a workspace of its own, and a run that is overtaken can write only to the one that it began with.
"""

import io
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from threading import Lock
from typing import Any, NamedTuple, TypeVar

from relscale.core.errors import InputError
from relscale.core.verification import Verification, verify
from relscale.io.contents import Document
from relscale.io.formats import Contents, parts, read_file
from relscale.io.options import Options
from relscale.io.problems import Loaded, build_problem
from relscale.io.saved import SavedRun, run_from
from relscale.loading import scene_problem
from relscale.ui.jobs import Ending, Job, Request, ServerLimits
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


class _Pending(NamedTuple):
    job: Job
    order: Order
    loaded: Loaded


@dataclass(eq=False)
class Workspace:
    file_name: str = ""
    content: bytes = b""
    sample: Sample | None = None
    serial: int = 0
    """Counts the files, so that each starts with fresh controls."""
    runs: int = 0
    outcome: Outcome | None = None
    error: str = ""
    solves_at_once: bool = False
    _pending: _Pending | None = None
    _is_closed: bool = False
    _turn: Lock = field(default_factory=Lock)
    _memory: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    @property
    def job(self) -> Job | None:
        pending = self._pending
        return pending.job if pending else None

    @property
    def is_unread(self) -> bool:
        return "contents" not in self._memory

    def open(self, file_name: str, content: bytes, sample: Sample | None = None) -> None:
        """In place, so only for a workspace that no page shows. A page uses `followed_by`."""
        limit = ServerLimits.from_environment().upload_mb
        if sample is None and len(content) > limit * 2**20:
            self.error = f"This server takes files of at most {limit:g} MB."
            return
        self._drop_job()
        self.file_name, self.content, self.sample = file_name, content, sample
        self.serial += 1
        self.outcome, self.error, self._memory = None, "", {}
        self.solves_at_once = sample is not None

    def followed_by(
        self, file_name: str, content: bytes, sample: Sample | None = None
    ) -> "Workspace":
        """The next file's workspace, or this one if the server refuses the file."""
        following = Workspace(serial=self.serial, runs=self.runs)
        following.open(file_name, content, sample)
        if following.error:
            self.error = following.error
            return self
        with self._turn:
            self._is_closed = True
            self._drop_job()
        return following

    def remembered(self, slot: str, key: Any, compute: Callable[[], Value]) -> Value:
        """The last value for each slot is kept, and so is a refusal."""
        kept: tuple[Hashable, Any] | None = self._memory.get(slot)
        if kept is None or kept[0] != key:
            try:
                kept = key, compute()
            except InputError as error:
                kept = key, error
            self._memory[slot] = kept
        value: Value | InputError = kept[1]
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
        with self._turn:
            if not self._is_closed:
                self._drop_job()
                self.error, self.solves_at_once = "", False
                self._pending = _Pending(Job(loaded.problem, order.request), order, loaded)

    def collect(self, patience: float = 0.0) -> None:
        """Take the job's result, if it ends within this many seconds."""
        pending = self._pending
        if pending is None or (ending := pending.job.wait(patience)) is None:
            return
        with self._turn:
            if self._pending is pending:
                self._take(ending, pending.order, pending.loaded)
                self._pending = None

    def _take(self, ending: Ending, order: Order, loaded: Loaded) -> None:
        self.error = ending.error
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
        self._pending = None


def _keywords(values: dict[str, Any]) -> str:
    shown = {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}
    return "".join(f", {name}={value!r}" for name, value in shown.items() if value is not None)
