import os

# The workers of pytest-xdist already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A drawing must end by its step limit on any machine, here and in the servers that tests start.
os.environ.setdefault("RELSCALE_MAX_DRAWING_SECONDS", "3600")
