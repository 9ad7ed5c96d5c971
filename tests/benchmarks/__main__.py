"""The solver tables of docs/performance.md. Run them on an otherwise idle machine."""

from tests.benchmarks import general, inputs, overheads, wide
from tests.benchmarks.comparing import table
from tests.benchmarks.structured.__main__ import main as structured

table(general.ROWS)
structured()
wide.main()
inputs.main()
overheads.main()
