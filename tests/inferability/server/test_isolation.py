from contextvars import Context

import dash
from dash import Dash, Input, Output, html

from app import create_app
from tests.servers import local_config


def test_another_dash_app_keeps_its_callbacks(tmp_path):
    Context().run(beside_a_host, tmp_path)  # an earlier test's request leaves its app as the current one


def beside_a_host(tmp_path):
    host = Dash(__name__, requests_pathname_prefix="/host/")
    host.layout = html.Div([html.P(id=name) for name in ("given", "echo", "mirror")])
    dash.callback(Output("echo", "children"), Input("given", "children"))(lambda text: text)
    dash.clientside_callback("(text) => text + '!'", Output("mirror", "children"), Input("given", "children"))

    ours = create_app(local_config(tmp_path)).server.test_client()
    assert dash.get_app() is host and dash.get_relative_path("/page") == "/host/page"
    assert "text + '!'" not in ours.get("/").text and "echo" not in ours.get("/_dash-dependencies").text
    theirs = host.server.test_client()
    assert "text + '!'" in theirs.get("/").text
    outputs = {each["output"] for each in theirs.get("/_dash-dependencies").json}
    assert outputs == {"echo.children", "mirror.children"}
