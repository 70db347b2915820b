"""Long jobs on Celery workers. Messages are JSON, and results travel through the cache."""

from functools import cache
from typing import Any

from celery import Celery

from callbacks.cache.store import Store
from callbacks.config import ServerConfig
from callbacks.jobs.board import FIRST_LEASE_SECONDS
from callbacks.jobs.supervisor import Order, supervise

_TASK = "inferability.run"


@cache
def _celery(redis_url: str) -> Any:
    celery = Celery("inferability", broker=redis_url, set_as_current=False)
    celery.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_default_queue="inferability",
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    return celery


def send(redis_url: str, order: Order) -> None:
    celery = _celery(redis_url)
    options = {"socket_connect_timeout": 1, "socket_timeout": 2, "max_retries": 0}
    with celery.connection_for_write(transport_options=options) as connection:
        # The question can hold a visitor's chain, which must stay out of the logs.
        celery.send_task(
            _TASK,
            args=list(order),
            argsrepr=order.key[:8],
            expires=FIRST_LEASE_SECONDS,
            connection=connection,
        )


def work(config: ServerConfig, store: Store) -> None:
    """Take jobs until stopped. Each has its own process, so threads are enough to watch them."""
    celery = _celery(config.redis_url)

    def run(*fields: Any) -> None:
        supervise(config, store, Order(*fields))

    celery.task(name=_TASK)(run)
    celery.worker_main(
        ["--quiet", "worker", "--pool=threads", f"--concurrency={config.max_jobs}", "--without-mingle"]
    )
