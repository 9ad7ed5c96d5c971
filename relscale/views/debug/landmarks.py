"""The steps of a run that a timeline marks and jumps to: findings, stages and events."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from relscale.core.errors import InputError
from relscale.diagnosis import Finding, diagnose
from relscale.io.saved import SavedRun
from relscale.views.debug.subject import Subject
from relscale.views.stage.encode import Json

_MOST_STAGES = 40
# Every step of an event this rare gets a frame. The commoner ones have frames anyway.
_RARE = 12
_LARGE = 2_000_000


@dataclass(frozen=True, eq=False)
class Landmarks:
    findings: Sequence[Finding]
    stages: dict[int, str]
    events: dict[str, list[int]]

    def subject_of(self, run: SavedRun) -> Subject:
        """With a frame at each. A frame costs a pass over the data, so large data get fewer."""
        cloud = Subject(run).scenery.cloud if run.problem is not None else None
        steps = [finding.k for finding in self.findings if finding.is_alarm]
        if cloud is not None and math.prod(cloud.shape) > _LARGE:
            return Subject(run, keep=[*steps, *self.stages][:_RARE])
        rare = (k for ks in self.events.values() for k in ks[:: 1 + (len(ks) - 1) // _RARE])
        return Subject(run, keep=[*steps, *self.stages, *rare])


def findings_of(run: SavedRun) -> list[Finding]:
    """A saved run may have been edited, or have come without its data or its steps."""
    problem = run.problem
    if problem is None:
        return []
    try:
        return run.report.attempt(lambda _: diagnose(problem, run.result), [])
    except InputError:
        return []


def landmarks_of(run: SavedRun, findings: Sequence[Finding]) -> Landmarks:
    """A finding whose step has no iterate on record moves to the next that has."""
    steps = list(run.result.trace or ())
    changes = [b for a, b in pairwise(steps) if a.stage != b.stage and b.stage]
    events = defaultdict(list)
    for step in steps:
        events[step.event].append(step.k)
    placed = [
        replace(finding, k=next(step.k for step in steps if step.k >= finding.k))
        for finding in findings
        if steps and steps[0].k <= finding.k <= steps[-1].k
    ]
    return Landmarks(placed, {step.k: step.stage for step in changes[:_MOST_STAGES]}, events)


def with_landmarks(shown: Json, runs: dict[str, Landmarks]) -> Json:
    """Where runs share a timeline, each mark says whose it is."""
    timeline = shown["timeline"]
    frames, captions = {k: i for i, k in enumerate(timeline["ks"])}, list(timeline["captions"])
    marks, events = [], defaultdict[str, set[int]](set)
    alarms = defaultdict[int, list[str]](list)
    for name, own in runs.items():
        whose = f"{name}: " * (len(runs) > 1)
        marks += [[k, "stage", f"{whose}stage {stage}"] for k, stage in own.stages.items()]
        for finding in own.findings:
            words = whose + finding.message
            marks.append([finding.k, "finding" if finding.is_alarm else "rate", words])
            if finding.k in frames and finding.is_alarm:
                alarms[finding.k].append(f"⚠ {words}")
        for event, ks in own.events.items():
            events[event].update(k for k in ks if k in frames)
    for k, sentences in alarms.items():
        captions[frames[k]] = " ".join(sentences)
    events.pop("start", None)
    jumps = {event: sorted(ks) for event, ks in events.items() if ks and len(events) > 1}
    marked = {"captions": captions, "marks": sorted(marks), "events": jumps}
    return {**shown, "timeline": {**timeline, **marked}}
