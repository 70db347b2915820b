"""Every task, by name."""

from typing import Any

from callbacks.tasks import files, improve, learn, network, quantum, sharing
from callbacks.tasks.task import Task

TASKS: dict[str, Task[Any]] = {
    task.name: task
    for module in (files, improve, learn, network, quantum, sharing)
    for task in vars(module).values()
    if isinstance(task, Task)
}
