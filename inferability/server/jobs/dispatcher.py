"""Answers a question: from the cache, by computing it at once, or by starting or reporting on a job."""

import logging
import secrets
import threading
import time
from typing import Any

from callbacks import replies
from callbacks.cache.store import Store
from callbacks.replies import Reply
from callbacks.tasks.payload import encode
from callbacks.tasks.shared.memory import fitting_seconds
from callbacks.tasks.task import Task
from inferability.server.config import REQUEST_THREADS, ServerConfig
from inferability.server.jobs.fair_lock import BusyError, FairLock
from inferability.server.jobs.job import IN_A_REQUEST, Job
from inferability.server.jobs.job_queue import JobQueue
from inferability.server.jobs.supervisor import JobSpec, supervise
from layouts.settings.fields import Settings

QUICK_SECONDS = 0.8
# Quick work that turns out to need this much processor time moves to the background.
_OVERRUN_SECONDS = 1.6
# How long a request waits for its turn, or for someone else's quick work, before it says so.
_PATIENCE_SECONDS = 1.5
# The rest of a process's threads stay free for cached results and files.
_MOST_WAITING_THEIR_TURN = REQUEST_THREADS // 2
_MOST_FOLLOWING = REQUEST_THREADS // 4

log = logging.getLogger("inferability.jobs")


class _OverrunError(Exception):
    pass


def _is_quick(task: Task[Any], cost: float) -> bool:
    return cost <= min(QUICK_SECONDS, task.request_seconds)


class Dispatcher:
    def __init__(self, config: ServerConfig, store: Store) -> None:
        self._config = config
        self._store = store
        self._queue = JobQueue(store, config.max_jobs)
        self._computing = FairLock(_MOST_WAITING_THEIR_TURN)
        self._following = threading.Semaphore(_MOST_FOLLOWING)

    def answer(
        self,
        task: Task[Any],
        question: Settings,
        watcher: str,
        *,
        again: bool = False,
        seen: str | None = None,
    ) -> Reply:
        """`again` marks a poll: it hears of a failure, where a first request tries afresh.

        With `seen`, a reply that is still pending brings the latest partial answer of any other version.
        """
        job = Job(self._store, task.key(question))
        reply = self._reply(job, task, question, watcher, again)
        if seen is not None and (reply["state"] == "working" or reply["state"] == "queued"):
            reply["partial"] = job.partial(seen)
        return reply

    def _reply(self, job: Job, task: Task[Any], question: Settings, watcher: str, again: bool) -> Reply:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        try:
            while (payload := job.result()) is None:
                if again and (failure := job.failure()):
                    return failure
                lease = job.lease()
                if lease is None and job.take_lease():
                    return self._lead(job, task, question, watcher, again)
                if lease is not None and lease != IN_A_REQUEST:
                    job.watch(watcher)
                    return replies.working(job.key, lease)
                if time.monotonic() > deadline or not self._following.acquire(blocking=False):
                    return replies.working(job.key, 0)
                time.sleep(0.02)
                self._following.release()
        except BusyError:
            return replies.queued(job.key)
        except Exception as error:
            return replies.for_error(error)
        return replies.done(payload)

    def cancel(self, key: str, watcher: str) -> None:
        """Stop waiting. The job itself ends only when no one waits for it."""
        Job(self._store, key).unwatch(watcher)
        self._queue.leave(key, watcher)

    def _lead(self, job: Job, task: Task[Any], question: Settings, watcher: str, again: bool) -> Reply:
        """Act as the holder of the job's lease, which is dropped here unless a worker takes it over."""
        handed_over = False
        try:
            if reply := self._settled(job, again):
                return reply
            # The mark spares a queued job's every poll the estimate, which may read a large upload.
            if not job.is_long():
                with self._computing.take(job.first_asked(), _PATIENCE_SECONDS):
                    if reply := self._quick_reply(job, task, question):
                        return reply
                    self._keep_opening(job, task.opening, question)
                job.mark_long()
            run = secrets.token_hex(8)
            if (slot := self._queue.take_slot(job, watcher, run)) is None:
                return replies.queued(job.key)
            job.watch(watcher)
            handed_over = True
            return self._hand_over(job, JobSpec(task.name, question.in_force(), job.key, slot, run))
        finally:
            if not handed_over:
                job.drop_lease()

    def _settled(self, job: Job, again: bool) -> Reply | None:
        """What became of the lease's last holder, if that answers the question."""
        if (payload := job.result()) is not None:
            return replies.done(payload)
        if job.current_run():
            log.warning("job %s lost its worker", job.key[:8])
            job.forget_run()
            job.forget_partial()
            job.keep_failure(replies.failed("The worker that had this job stopped, or none is running."))
        if again:
            return job.failure()
        job.forget_failure()
        return None

    def _quick_reply(self, job: Job, task: Task[Any], question: Settings) -> Reply | None:
        """The result or a refusal, or None if this is work for the background."""
        cost = fitting_seconds(question, self._store) or task.cost(question, self._store)
        if cost > self._config.job_seconds:
            return replies.refused(
                f"This would take about {cost:,.0f} seconds, and the server allows "
                f"{self._config.job_seconds:g}. Try fewer states or fewer steps."
            )
        start = time.thread_time()
        if not _is_quick(task, cost) or (payload := self._run_briefly(task, question)) is None:
            return None
        job.keep_result(payload, task.kept_seconds)
        log.info("computed %s %s in %.3f s", task.name, job.key[:8], time.thread_time() - start)
        return replies.done(payload)

    def _keep_opening(self, job: Job, opening: Task[Any] | None, question: Settings) -> None:
        """A job may have to queue, and its process to start. This needs neither."""
        if fitting_seconds(question, self._store):
            return
        is_quick = opening and _is_quick(opening, opening.cost(question, self._store))
        if opening and is_quick and (payload := self._run_briefly(opening, question)):
            job.keep_partial(payload)

    def _run_briefly(self, task: Task[Any], question: Settings) -> bytes | None:
        """The task's payload, or None if it overran."""
        allowed = min(_OVERRUN_SECONDS, 2 * task.request_seconds)
        start, earliest = time.thread_time(), time.monotonic() + allowed

        def watch_clock(_share: float) -> None:
            # The wall clock is far cheaper to read.
            if time.monotonic() > earliest and time.thread_time() - start > allowed:
                raise _OverrunError

        try:
            return encode(task.run(question, self._store, watch_clock))
        except _OverrunError:
            return None

    def _hand_over(self, job: Job, spec: JobSpec) -> Reply:
        job.begin(spec.run)
        try:
            if self._config.redis_url:
                from inferability.server.jobs.cluster import send

                send(self._config, spec)
            else:
                arguments = (self._config, self._store, spec)
                threading.Thread(target=supervise, args=arguments, daemon=True).start()
        except Exception as error:
            log.warning("job %s could not be started: %s", job.key[:8], error)
            job.end(spec.run, spec.slot)
            return replies.failed("Long jobs cannot be started just now. Smaller ones still work.")
        return replies.working(job.key, 0)
