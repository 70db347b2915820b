"""The class's routes. Pages ask again and again, and are answered at once, so none holds a thread.

A key travels in a header of our own: it is in no address or log, and no other site can send it.
"""

import logging
import time
from collections.abc import Callable
from typing import Annotated, Any

import orjson
from flask import Blueprint, Flask, Response, request
from pydantic import BaseModel, Field, ValidationError

from callbacks.cache.store import Store
from callbacks.classroom.export import answers_csv
from callbacks.classroom.material import checked_material
from callbacks.classroom.names import plain_code
from callbacks.classroom.records import RefusalError
from callbacks.classroom.rules import Classes, Steering, Submission
from callbacks.classroom.store import ClassStore, SqliteStore
from callbacks.classroom.views import stamp, student_view, teacher_view
from inferability.server.classroom.invitation import invitations
from inferability.server.config import ServerConfig
from inference_core import InputError
from layouts.classroom.student import student_page
from layouts.settings.learn import GameQuestion

_SWEEP_SECONDS = 60
# A class's phones together ask this often whether the teacher has moved on, and each at most once a second.
_POLLS_A_SECOND = 150

log = logging.getLogger("inferability.class")


class _NewClass(GameQuestion):
    material: dict[str, Any] = Field(default_factory=dict)


class _Origin(BaseModel):
    origin: Annotated[
        str, Field(pattern=r"^https?://([\w.-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?$", max_length=300)
    ]


def register(server: Flask, config: ServerConfig, cache: Store, assets_path: str) -> Callable[[], bool]:
    """Returns a check of whether the store of classes is in order."""
    store = _store(config, cache)
    server.register_blueprint(_api(Classes(store, config.max_classes), config))
    page, next_sweep = student_page(config.path_prefix, assets_path), 0.0

    @server.get("/join", strict_slashes=False)
    @server.get("/join/<_code>", strict_slashes=False)
    def join_page(_code: str = "") -> Response:
        return Response(page, mimetype="text/html", headers={"Cache-Control": "no-cache"})

    def is_swept() -> bool:
        try:
            store.sweep()
        except OSError:
            return False
        return True

    @server.before_request
    def sweep() -> None:
        nonlocal next_sweep
        if time.monotonic() >= next_sweep:
            next_sweep = time.monotonic() + _SWEEP_SECONDS
            is_swept()

    return is_swept


def _store(config: ServerConfig, cache: Store) -> ClassStore:
    if not config.redis_url:
        return SqliteStore(config.data_dir)
    from callbacks.classroom.redis_store import RedisStore

    return RedisStore(cache.redis_client, max(1, config.redis_connections - 1))


def _json(content: Any, status: int = 200) -> Response:
    return Response(orjson.dumps(content), status, mimetype="application/json")


def _key() -> str:
    return request.headers.get("X-Class-Key", "")


def _api(classes: Classes, config: ServerConfig) -> Blueprint:
    api = Blueprint("classroom", __name__, url_prefix="/_class")

    @api.before_request
    def admit() -> None:
        if not config.max_classes:
            raise RefusalError(403, "Classes are turned off on this server.")
        if request.view_args:
            request.view_args["code"] = plain_code(request.view_args["code"])

    @api.post("")
    def start() -> Response:
        sent = _NewClass.model_validate(request.get_json())
        code, key, expires = classes.start(GameQuestion.taken_from(sent), checked_material(sent.material))
        return _json({"code": code, "key": key, "expires": expires})

    @api.post("/material")
    def check() -> Response:
        """A draft's fault is news for its author, and no failed request."""
        try:
            checked_material(request.get_json())
        except RefusalError as fault:
            return _json({"message": str(fault)})
        return _json({"message": ""})

    @api.route("/<code>/teacher", methods=["GET", "POST"])
    def teacher(code: str) -> Response:
        if request.method == "POST":
            classes.steer(code, _key(), Steering.model_validate(request.get_json()))
        return _json({"view": teacher_view(*classes.for_teacher(code, _key())), "wait": 0.5})

    @api.post("/<code>/invitations")
    def invite(code: str) -> Response:
        classes.for_teacher(code, _key())
        origin, path = _Origin.model_validate(request.get_json()).origin, f"{config.path_prefix}join/{code}"
        return _json(invitations(origin, path, listening=config.host, visitor=request.remote_addr or ""))

    @api.get("/<code>/answers.csv")
    def answers(code: str) -> Response:
        return Response(answers_csv(*classes.for_teacher(code, _key())), mimetype="text/csv")

    @api.post("/<code>/players")
    def join(code: str) -> Response:
        classes.join(code, _key())
        return _json({})

    @api.route("/<code>/student", methods=["GET", "POST"])
    def student(code: str) -> Response:
        if request.method == "POST":
            classes.answer(code, _key(), Submission.model_validate(request.get_json()))
        room, player, joined = classes.for_player(code, _key())
        latest = stamp(room, player)
        is_known = (request.args.get("turn"), request.args.get("stamp", latest)) == (
            str(room["turn"]),
            latest,
        )
        view = None if is_known else student_view(room, player)
        return _json({"view": view, "wait": max(1, joined / _POLLS_A_SECOND)})

    @api.after_request
    def keep_private(response: Response) -> Response:
        response.headers["Cache-Control"] = "no-store"
        return response

    @api.errorhandler(RefusalError)
    def refuse(error: RefusalError) -> Response:
        return _json({"message": str(error)}, error.status)

    @api.errorhandler(InputError)
    def explain(error: InputError) -> Response:
        return _json({"message": str(error)}, 400)

    @api.errorhandler(ValidationError)
    def reject(_error: ValidationError) -> Response:
        return _json({"message": "The request was not understood. Reload the page."}, 400)

    @api.errorhandler(OSError)
    def fail(error: OSError) -> Response:
        log.warning("The store of classes is out of order: %s", error)
        return _json({"message": "The server cannot reach its store of classes. Its log says why."}, 503)

    return api
