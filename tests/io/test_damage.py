"""A damaged file gives a problem or an `InputError`, and nothing else."""

import os
from pathlib import Path

import numpy as np
import pytest

import relscale as rs
from relscale.core.problem import Problem
from relscale.ui.upload.samples import TEMPLATES
from tests.io.damage import damaged
from tests.io.files import MODEL_FILES, POINT_FILES, read, upload

FILES = {
    **{
        name: (content, "enclose", {})
        for name, content in POINT_FILES.items()
        if ".mat" not in name
    },
    **{name: (text.encode(), kind, {}) for name, (text, kind) in MODEL_FILES.items()},
    **{t.file_name: (t.content(), t.kind, t.options) for t in TEMPLATES},
}
ROUNDS = int(os.environ.get("RELSCALE_DAMAGE_ROUNDS", 60))


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file(name):
    content, kind, options = FILES[name]
    refusals = 0
    for seed in range(ROUNDS):
        try:
            loaded = read(name, damaged(content, np.random.default_rng(seed)), kind, **options)
        except rs.InputError:
            refusals += 1
        else:
            assert isinstance(loaded.problem, Problem)
    assert refusals > 0


def test_a_mat_file_that_crashes_its_parser():
    content = bytearray(POINT_FILES["a.mat"])
    type_of_the_numbers = content.index(np.array([9, 96], "<i4").tobytes())
    content[type_of_the_numbers] = 255
    with pytest.raises(rs.InputError, match="not a readable MATLAB file"):
        read("a.mat", bytes(content), "enclose")


def test_a_damaged_result():
    content = (Path(__file__).parent / "fixtures/format-1-run.json").read_bytes()
    refusals = 0
    for seed in range(3 * ROUNDS):
        try:
            run = rs.open_run(upload("run.json", damaged(content, np.random.default_rng(seed))))
        except rs.InputError:
            refusals += 1
        else:
            assert run.problem is None or isinstance(
                rs.verify(run.problem, run.result), rs.Verification
            )
    assert refusals > 0
