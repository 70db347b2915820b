"""The callback behind every result: check the question, and let the dispatcher answer it."""

from typing import Annotated, Any, Literal, Protocol

from dash import ClientsideFunction, Dash, Input, Output
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from callbacks import replies
from callbacks.replies import Reply
from callbacks.tasks.catalogue import TASKS
from callbacks.tasks.task import Task
from layouts.settings.fields import Settings
from layouts.shell import CHANNELS


class Answerer(Protocol):
    """What the server supplies: it decides whether the cache, this request or a job gives the answer."""

    def answer(
        self,
        task: Task[Any],
        question: Settings,
        watcher: str,
        *,
        again: bool = False,
        seen: str | None = None,
    ) -> Reply: ...

    def cancel(self, key: str, watcher: str) -> None: ...


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid")

    action: Literal["ask", "poll", "cancel"]
    #: Counts a page's requests, so that it can tell which one a reply belongs to.
    serial: Annotated[int, Field(ge=0, lt=2**53)]
    #: "visitor.channel": random names for a browser, and for one channel of one of its pages.
    watcher: Annotated[str, Field(pattern=r"^[a-z0-9.-]{8,64}$")]
    task: str = ""
    question: dict[str, Any] = {}
    job: Annotated[str, Field(pattern=r"^([0-9a-f]{64})?$")] = ""
    #: The version of the partial answer that the page has: empty for none yet, None if it wants none.
    seen: Annotated[str | None, Field(max_length=64)] = None


def register(app: Dash, dispatcher: Answerer) -> None:
    for channel in CHANNELS:
        app.callback(
            Output(f"{channel}-reply", "data"),
            Input(f"{channel}-request", "data"),
            running=[(Output(f"{channel}-pending", "data"), True, False)],
            prevent_initial_call=True,
        )(lambda request: _respond(dispatcher, request))
        app.clientside_callback(
            ClientsideFunction("lab", "channelChanged"),
            Input(f"{channel}-reply", "data"),
            Input(f"{channel}-pending", "data"),
            prevent_initial_call=True,
        )


def _respond(dispatcher: Answerer, sent: Any) -> Reply:
    try:
        request = _Request.model_validate(sent)
    except ValidationError:
        return replies.refused("The request was not understood. Reload the page.")
    reply = _reply(dispatcher, request)
    reply["serial"] = request.serial
    return reply


def _reply(dispatcher: Answerer, request: _Request) -> Reply:
    if request.action == "cancel":
        dispatcher.cancel(request.job, request.watcher)
        return {"state": "cancelled"}
    if (task := TASKS.get(request.task)) is None:
        return replies.refused("The server does not know this request. Reload the page.")
    try:
        question = task.model.model_validate(request.question)
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0]) if fault["loc"] else ""
        if name not in task.model.model_fields:
            return replies.refused(
                "The request has a setting that the server does not know. Reload the page."
            )
        return replies.refused(f"{task.model.control(name).label}: {fault['msg']}.", name)
    return dispatcher.answer(
        task, question, request.watcher, again=request.action == "poll", seen=request.seen
    )
