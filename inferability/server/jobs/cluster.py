"""Long jobs on Celery workers. Messages are JSON, and results travel through the cache."""

import logging
import os
import threading
from functools import cache
from typing import Any

from celery import Celery, signals

from callbacks import replies
from callbacks.cache.keys import code_version
from callbacks.cache.store import Store
from callbacks.tasks.catalogue import TASKS
from inferability.server.config import ServerConfig
from inferability.server.jobs.job import FIRST_LEASE_SECONDS, Job
from inferability.server.jobs.supervisor import JobSpec, stop_jobs, supervise

_TASK = "inferability.run"
# Small Redis plans allow few connections, so a process opens one at a time for sending.
_sending = threading.Lock()

log = logging.getLogger("inferability.jobs")


@cache
def _celery(config: ServerConfig) -> Any:
    celery = Celery("inferability", broker=config.redis_url, set_as_current=False)
    celery.backend_cls = "disabled"  # whatever CELERY_RESULT_BACKEND says
    celery.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_default_queue="inferability",
        task_publish_retry=False,
        # With these two, a busy worker leaves the next job to an idle one.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_use_ssl=config.redis_tls,
    )
    return celery


def send(config: ServerConfig, spec: JobSpec) -> None:
    celery = _celery(config)
    options = {"socket_connect_timeout": 1, "socket_timeout": 2, "max_retries": 0}
    # The address is given here, since CELERY_BROKER_URL would override the one in the settings.
    with _sending, celery.connection_for_write(config.redis_url, transport_options=options) as connection:
        # The question can hold a visitor's chain, which must stay out of the logs.
        celery.send_task(
            _TASK,
            args=list(spec),
            argsrepr=spec.key[:8],
            expires=FIRST_LEASE_SECONDS,
            connection=connection,
        )


def work(config: ServerConfig, store: Store) -> None:
    """Take jobs until stopped. Each has its own process, so threads are enough to watch them."""
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]  # meant for some other app on this host, and Celery would prefer them to ours
    celery = _celery(config)

    code_version()  # as it is now, whatever later happens to the files

    def run(*fields: Any) -> None:
        spec = JobSpec(*fields)
        if _agrees(spec):
            supervise(config, store, spec)
            return
        log.error("job %s comes from a web server with other code or other libraries", spec.key[:8])
        job = Job(store, spec.key)
        job.keep_failure(replies.failed("The server is being updated. Try again in a moment."))
        job.end(spec.run, spec.slot)

    celery.task(name=_TASK)(run)
    # Celery would wait for every job to finish.
    signals.worker_shutting_down.connect(lambda **_: stop_jobs(), weak=False)
    signals.worker_ready.connect(lambda **_: log.info("The worker is ready"), weak=False)
    alone = ["--without-mingle", "--without-gossip", "--without-heartbeat"]
    celery.worker_main(["--quiet", "worker", "--pool=threads", f"--concurrency={config.max_jobs}", *alone])


def _agrees(spec: JobSpec) -> bool:
    """Whether this worker would file the result under the same key as the server that asks."""
    try:
        task = TASKS[spec.task]
        return task.key(task.model.model_validate(spec.question)) == spec.key
    except (KeyError, ValueError):
        return False
