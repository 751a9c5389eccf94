"""The page's requests. Each changes one piece of work, or asks about it, and answers in JSON."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeVar

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from rdsa.base.errors import InputError
from rdsa.base.wording import printable
from rdsa.tables.grid import MAX_BYTES
from rdsa.tables.reader import Loaded
from rdsa.web import downloads, plan_view, table_view
from rdsa.web.guards import HEADERS
from rdsa.web.inputs import Inputs
from rdsa.web.wording import FAILURE, for_page
from rdsa.web.workspace import Workspace
from rdsa.web.workspaces import Gone, Held, Workspaces

MOST_BYTES = MAX_BYTES
_LONGEST_NAME = 120
# Windows may have other types on record for these, and a browser would then refuse the files.
_TYPES = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}

T = TypeVar("T")
Json = dict[str, Any]


def _given(name: str, kind: type[T]) -> T:
    body = request.get_json()
    if not isinstance(body, dict) or type(value := body.get(name)) is not kind:
        raise InputError(f"the request lacks {name}")
    return value


def _remove(work: Workspace) -> None:
    if (role := _given("role", str)) == "changed":
        work.changed = None
    else:
        work.set_inputs(work.inputs.without(role))


# These change the plan alone, so their answers leave the files and the settings out.
_EDITS: dict[str, Callable[[Workspace], None]] = {
    "move": lambda work: work.move(_given("first", int), _given("length", int), _given("to", int)),
    "move-order": lambda work: work.move_order(
        _given("order", str), _given("line", str), _given("to", int)
    ),
    "pin": lambda work: work.switch_pin(_given("order", str)),
}
_ACTIONS: dict[str, Callable[[Workspace], None]] = {
    "form": lambda work: work.set_form(request.get_json()),
    "remove": _remove,
    "sheet": lambda work: work.set_inputs(
        work.inputs.with_sheet(_given("role", str), _given("sheet", str))
    ),
    "grid": lambda work: work.set_inputs(work.inputs.with_grid()),
    "search": lambda work: work.plan(),
    "search-longer": lambda work: work.plan(longer=True),
    "choose": lambda work: work.choose(_given("point", int)),
    "choose-given": Workspace.choose_given,
    "improve": lambda work: work.choose(None),
    "stop": Workspace.stop,
    "freeze": lambda work: work.freeze(_given("count", int)),
    "freeze-until": lambda work: work.freeze_until(_given("time", str)),
    "replan": Workspace.replan,
    "revert": Workspace.revert,
    "undo": Workspace.undo,
    "redo": Workspace.redo,
}


def create_app(spaces: Workspaces, close: Callable[[], None]) -> Flask:
    """Make the application. It must be served behind a Guard, which checks who is asking."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MOST_BYTES
    using = spaces.using

    def progress_of(held: Held, seen: str | None = None) -> Json:
        view = plan_view.progress(held.work, seen)
        spaces.save(held)
        return view | {"unsaved": held.unsaved and for_page(held.unsaved)}

    def whole_view(name: str) -> Json:
        with using(name) as held:
            work = held.work
            view = table_view.of_inputs(work.inputs) | progress_of(held)
            view["form"] = view["form"] | work.replanning
            view["files"] |= {"changed": work.changed and work.changed.name}
        recent = [] if view["files"].get("orders") else spaces.recent()
        return view | {"id": name, "most_bytes": MOST_BYTES, "recent": recent}

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.post("/api/quit")
    def quit_server() -> Json:
        close()
        return {}

    @app.post("/api/work")
    def open_work() -> Json:
        name, as_copy = _given("id", str), _given("copy", bool)
        try:
            with using(name) as held:
                name = spaces.add(held.work.copy()) if as_copy else name
        except Gone:
            name = spaces.add()
        return whole_view(name)

    @app.post("/api/work/<name>/<action>")
    def act(name: str, action: str) -> Json:
        if action in ("example", "close"):
            is_example = action == "example"
            return whole_view(spaces.add(Workspace(Inputs.example()) if is_example else None))
        if action == "delete":
            spaces.delete(_given("id", str))
            return whole_view(name)
        with using(name) as held:
            (_EDITS.get(action) or _ACTIONS.get(action) or abort(404))(held.work)
            if action in _EDITS:
                return progress_of(held)
        return whole_view(name)

    @app.put("/api/work/<name>/files/<role>")
    def upload(name: str, role: str) -> Json:
        file = Loaded(_file_name(request.args.get("name", "")), request.get_data())
        with using(name) as held:
            work = held.work
            if role == "changed":
                work.changed = file
            elif role != "orders":
                work.set_inputs(work.inputs.with_file(role, file))
            elif work.version is None:
                work.set_inputs(work.inputs.with_orders(file))
            else:  # The plan of the last orders stays among the recent work.
                work.stop()
                name = spaces.add(Workspace(work.inputs.with_orders(file)))
        return whole_view(name)

    @app.get("/api/work/<name>/progress")
    def progress(name: str) -> Json:
        with using(name) as held:
            return progress_of(held, request.args.get("seen"))

    @app.get("/api/work/<name>/rows/<int:start>")
    def rows(name: str, start: int) -> Json:
        with using(name) as held:
            only_left_out = "left-out" in request.args
            return table_view.rows(held.work.inputs, start, only_left_out=only_left_out)

    @app.get("/api/work/<name>/cells/<int:number>")
    def cells(name: str, number: int) -> Json:
        with using(name) as held:
            return plan_view.cells(held.work, number)

    @app.get("/api/work/<name>/download/<file>")
    def download(name: str, file: str) -> Response:
        kind = downloads.TYPES.get(file) or abort(404)
        with using(name) as held:
            draft = held.work.draft()
        saving = {"Content-Disposition": f"attachment; filename={file}"}
        return Response(downloads.content(draft, file), headers=saving, mimetype=kind)

    app.after_request(_finished)
    app.register_error_handler(InputError, lambda error: ({"error": for_page(error)}, 400))
    app.register_error_handler(Gone, lambda _: ({"error": "This work has been deleted."}, 410))
    app.register_error_handler(HTTPException, _refused)
    return app


def _file_name(given: str) -> str:
    """Return what to call an upload. It is only ever a label."""
    return printable(re.split(r"[/\\]", given)[-1])[-_LONGEST_NAME:] or "the file"


def _finished(response: Response) -> Response:
    response.headers.update(HEADERS)
    if request.endpoint == "static" and response.status_code == 200:
        response.mimetype = _TYPES.get(request.path.rpartition(".")[2], response.mimetype or "")
    return response


def _refused(error: HTTPException) -> tuple[Json, int]:
    message = f"{error.name}."
    if isinstance(error, RequestEntityTooLarge):
        message = f"The file is too large: the limit is {MOST_BYTES / 1e6:.0f} MB."
    elif error.code == 500:
        message = FAILURE
    return {"error": message}, error.code or 500
