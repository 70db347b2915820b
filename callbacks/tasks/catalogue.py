"""Every task that a module of this package defines, by name."""

from importlib import import_module
from pkgutil import walk_packages
from typing import Any

from callbacks import tasks
from callbacks.tasks.task import Task

TASKS: dict[str, Task[Any]] = {
    task.name: task
    for module in walk_packages(tasks.__path__, f"{tasks.__name__}.")
    if module.name != __name__
    for task in vars(import_module(module.name)).values()
    if isinstance(task, Task)
}
