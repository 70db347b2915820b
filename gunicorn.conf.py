"""Read by `gunicorn app:server`. docs/hosting.md lists the environment variables."""

import os
import sys
from pathlib import Path

from inferability.cli.serving import configured
from inferability.server.config import REQUEST_THREADS
from inferability.server.open_files import allow_connections
from inference_core import InputError

try:
    _config = configured()
except InputError as error:
    sys.exit(f"inferability: {error}")

# Left to itself, gunicorn listens on every address as soon as PORT is set.
bind = f"[{_config.host}]:{_config.port}" if ":" in _config.host else f"{_config.host}:{_config.port}"
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
worker_class = "gthread"
threads = REQUEST_THREADS
worker_connections = allow_connections()
# Longer than load balancers keep an idle connection (Heroku's, 90 s), so that we never close one under them.
keepalive = 95
# Docker kills a container ten seconds after asking it to stop.
graceful_timeout = 6
loglevel = _config.log_level
control_socket_disable = True
# The workers' heartbeat is a file, which must not wait for a busy disk.
worker_tmp_dir = "/dev/shm" if os.access(Path("/dev/shm"), os.W_OK) else None
