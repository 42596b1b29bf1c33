import signal

import matplotlib
from hypothesis import HealthCheck, settings

# A background job inherits Ctrl-C as ignored, and would pass that on to the commands that tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)
matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=100, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
