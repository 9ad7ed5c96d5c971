"""The solver tables of docs/performance.md. Run them on an otherwise idle machine."""

from tests.benchmarks import filters, goals, inputs, overheads

goals.main()
inputs.main()
overheads.main()
filters.main()
