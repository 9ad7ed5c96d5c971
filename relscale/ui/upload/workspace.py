"""One file, with its problem, job and answer. Nothing here is shared between visitors.

Streamlit starts a new run of the page while the last may still be reading. Each file therefore has
a workspace of its own, and a run that is overtaken can write only to the one that it began with.
"""

import io
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Lock
from typing import Any, NamedTuple, TypeVar

from relscale.core.errors import InputError
from relscale.core.result import Result
from relscale.core.verification import Verification, verify
from relscale.io.contents import Document
from relscale.io.formats import Contents, parts, read_file
from relscale.io.options import Options
from relscale.io.problems import Loaded, build_problem
from relscale.io.saved import SavedRun, run_from
from relscale.loading import scene_problem
from relscale.ui.jobs import Ending, Job, ServerLimits
from relscale.ui.upload.attachments import Attachment
from relscale.ui.upload.orders import Order, Outcome
from relscale.ui.upload.samples import Sample
from relscale.ui.upload.zooming import Zoom
from relscale.views.picture import MOST_COMPARED

__all__ = ["Order", "Outcome", "Workspace"]

Value = TypeVar("Value")


class _Pending(NamedTuple):
    job: Job
    take: Callable[[Ending], None]


@dataclass(eq=False)
class Workspace:
    file_name: str = ""
    content: bytes = b""
    sample: Sample | None = None
    serial: int = 0
    """Counts the files, so that each starts with fresh controls."""
    runs: int = 0
    outcome: Outcome | None = None
    stretch: Outcome | None = None
    """The part of the outcome's run that is zoomed into."""
    step: int | None = None
    """Where the stage and Inspect stand."""
    attachments: dict[str, Attachment] = field(default_factory=dict)
    attached: int = 0
    """Counts the attachments, as `serial` counts the files."""
    error: str = ""
    solves_at_once: bool = False
    _pending: _Pending | None = None
    _arrival: str = ""
    _is_closed: bool = False
    _turn: Lock = field(default_factory=Lock)
    _memory: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    @property
    def job(self) -> Job | None:
        pending = self._pending
        return pending.job if pending else None

    @property
    def shown(self) -> Outcome | None:
        return self.stretch or self.outcome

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
        self.stretch, self.step, self.attachments = None, None, {}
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

    def attach(self, name: str, content: bytes) -> None:
        """The newest few are kept, and the newest is run at once."""
        limit = ServerLimits.from_environment().upload_mb
        if len(content) > limit * 2**20:
            self.error = f"This server takes files of at most {limit:g} MB."
            return
        kept = [item for item in self.attachments.items() if item[0] != name][1 - MOST_COMPARED :]
        self.attachments = {**dict(kept), name: Attachment(name, content)}
        self._arrival, self.solves_at_once = name, True
        self.attached += 1

    def take_arrival(self) -> str:
        name, self._arrival = self._arrival, ""
        return name

    def start(self, order: Order, loaded: Loaded) -> None:
        with self._turn:
            if not self._is_closed:
                self._drop_job()
                self.error, self.solves_at_once = "", False
                self._guarded(partial(self._go_on, order.each(), loaded, []))

    def zoom_to(self, first: int, last: int) -> None:
        with self._turn:
            if self.outcome and self.job is None and not self._is_closed:
                first, last = sorted((first, last))
                zoom = Zoom(self.outcome, max(0, first), min(last, self.outcome.run.result.nit))
                self.error = ""
                self._guarded(partial(self._start_zoom, zoom))

    def zoom_out(self) -> None:
        self.stretch = None

    def collect(self, patience: float = 0.0) -> None:
        """Take each job's result, while they end within this many seconds."""
        while (pending := self._pending) and (ending := pending.job.wait(patience)):
            with self._turn:
                if self._pending is pending:
                    self._pending = None
                    self._guarded(partial(pending.take, ending))

    def _guarded(self, act: Callable[[], None]) -> None:
        try:
            act()
        except InputError as error:
            self.error = str(error)

    def _start_zoom(self, zoom: Zoom) -> None:
        def take(ending: Ending) -> None:
            self.stretch = zoom.replayed(ending)

        if recorded := zoom.recorded():
            self.stretch = recorded
        else:
            self._pending = _Pending(zoom.job(), take)

    def _go_on(self, orders: list[Order], loaded: Loaded, done: list[Outcome]) -> None:
        """Runs take turns, so that their times compare. What is done survives a later failure."""
        try:
            while orders and (file := orders[0].attached) and file.is_run:
                result = file.result(loaded.problem)
                done.append(_outcome(orders.pop(0), loaded, result, verify(loaded.problem, result)))
            if orders:
                job = orders[0].job(loaded.problem)
                self._pending = _Pending(job, partial(self._take, job, orders, loaded, done))
        finally:
            if done and self._pending is None:
                rivals = [each for each in done[1:] if each.run.result.trace]
                self._show(replace(done[0], rivals=rivals))

    def _take(
        self, job: Job, orders: list[Order], loaded: Loaded, done: list[Outcome], ending: Ending
    ) -> None:
        self.error = ending.error
        # A run that is refused before its first step does not replace the earlier answer.
        if ending.result is not None and (ending.result.nit or not ending.error):
            result = orders[0].finished(loaded.problem, ending.result)
            done.append(_outcome(orders[0], loaded, result, ending.verification))
        self._go_on([] if job.is_cancelled or ending.error else orders[1:], loaded, done)

    def _read(self, reading: Options) -> Contents:
        contents = read_file(self._stream(), reading)
        if isinstance(contents.data, Document) and contents.data.is_result:
            run = run_from(contents.data)
            verification = None if run.problem is None else verify(run.problem, run.result)
            self._show(Outcome(replace(run, source=None), verification))
        return contents

    def _show(self, outcome: Outcome) -> None:
        self.outcome, self.stretch, self.step = outcome, None, None
        self.runs += 1

    def _stream(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = self.file_name
        return stream

    def _drop_job(self) -> None:
        if self.job is not None:
            self.job.abandon()
        self._pending = None


def _outcome(
    order: Order, loaded: Loaded, result: Result, verification: Verification | None
) -> Outcome:
    source = {"file": order.file_name, "kind": order.kind, "options": order.options.given()}
    notes = loaded.notes
    if order.attached and not order.attached.is_run:
        notes += order.attached.iterates(loaded.problem).notes
    return Outcome(
        SavedRun(loaded.problem, result, loaded.labels, notes, source), verification, order
    )
