"""Serves the page to this computer alone, and only to whoever has its address."""

from __future__ import annotations

import secrets
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flask import Flask, Response, abort, jsonify, request
from werkzeug.serving import WSGIRequestHandler, make_server

from .live import COMMANDS, Live

HOST = "127.0.0.1"
_PAGE = Path(__file__).with_name("page")
_FILES = {
    "": ("page.html", "text/html"),
    "page.css": ("page.css", "text/css"),
    "page.js": ("page.js", "text/javascript"),
}
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_PAGE_POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"
# The report has its styles, scripts and pictures within it.
_REPORT_POLICY = "default-src 'unsafe-inline' data:; frame-ancestors 'none'"
# Seconds that a request waits for a new frame, and that the server takes to notice its end.
_FRAME_WAIT, _POLL = 1.0, 0.05
# Seconds. A request takes the interpreter's lock a dozen times, and would wait 5 ms for a fit each time.
_SWITCH_INTERVAL = 0.0005


def listen(port: int) -> socket.socket:
    """Port 0 is any free one."""
    return socket.create_server((HOST, port))


@contextmanager
def serving(listener: socket.socket, live: Live, report: Path) -> Iterator[str]:
    """Yields the page's address."""
    port, token = listener.getsockname()[1], secrets.token_urlsafe(16)
    app = _app(live, report, port, token)
    server = make_server(HOST, port, app, threaded=True, request_handler=_Silent, fd=listener.fileno())
    threading.Thread(target=server.serve_forever, args=(_POLL,), name="page", daemon=True).start()
    usual_interval = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        yield f"http://{HOST}:{port}/{token}/"
    finally:
        sys.setswitchinterval(usual_interval)
        server.shutdown()
        # The threads of requests run on.
        live.preview.close()


def _app(live: Live, report: Path, port: int, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    # Any other name may be a foreign site's, made to resolve to this computer.
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    @app.before_request
    def admit() -> None:
        host = request.headers.get("Host")
        if host not in hosts or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "Open the address that lenswright printed. A tunnel needs the same port at both ends.")
        if not secrets.compare_digest(request.path[1:].partition("/")[0].encode(), token.encode()):
            abort(403, "Open the whole address that lenswright printed.")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        response.headers.setdefault("Content-Security-Policy", _PAGE_POLICY)
        return response

    @app.get(f"/{token}/")
    @app.get(f"/{token}/<any('page.css', 'page.js'):name>")
    def page(name: str = "") -> Response:
        file, kind = _FILES[name]
        return Response((_PAGE / file).read_bytes(), mimetype=kind)

    @app.get(f"/{token}/state")
    def state() -> Response:
        return jsonify(live.state())

    @app.get(f"/{token}/frame")
    def frame() -> Response:
        """The page asks for each frame once it has shown the last, so none can queue up on a slow link."""
        newest = live.stream.after(request.args.get("after", -1, type=int), _FRAME_WAIT)
        if newest is None:
            return Response(status=204)
        jpeg = live.preview.jpeg(newest, undistorted="undistorted" in request.args)
        if jpeg is None:
            abort(503, "The capture has ended.")
        return Response(jpeg, mimetype="image/jpeg", headers={"Frame-Number": str(newest.number)})

    @app.get(f"/{token}/report.html")
    def finished_report() -> Response:
        if live.result is None or not report.is_file():
            abort(404, "There is no report until the capture is finished.")
        return Response(
            report.read_bytes(), mimetype="text/html", headers={"Content-Security-Policy": _REPORT_POLICY}
        )

    @app.post(f"/{token}/<any({', '.join(COMMANDS)}):name>")
    def command(name: str) -> Response:
        response = Response(status=202)
        # Only after the answer, or "close" would end the server before it is sent.
        response.call_on_close(lambda: live.send(name))
        return response

    return app


class _Silent(WSGIRequestHandler):
    """The log would fill the terminal with the token, thirty times a second."""

    def log(self, type: str, message: str, *args: object) -> None:
        pass
