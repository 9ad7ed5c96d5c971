"""`auto` beside specialists, all on one thread: python -m tests.benchmarks.structured [ROW ...]

Each module here lists its functions in `ROWS`.
"""

import sys
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from tests.benchmarks.comparing import table


def main(names=()):
    files = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    modules = [import_module(f"{__package__}.{file.stem}") for file in files]
    with threadpool_limits(1):
        table([measure for module in modules for measure in module.ROWS], names)


if __name__ == "__main__":
    main(sys.argv[1:])
