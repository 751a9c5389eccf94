"""Serving the page on this computer alone."""

from __future__ import annotations

import errno
import http.client
import json
import logging
import secrets
import socket
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlsplit

from waitress import wasyncore
from waitress.server import create_server

from rdsa.base.errors import InputError
from rdsa.planning.settings.line import Line
from rdsa.web.app import MOST_BYTES, create_app
from rdsa.web.guards import HEADERS, LOOPBACK, Guard
from rdsa.web.inputs import Inputs
from rdsa.web.store import data_folder, write_private
from rdsa.web.workspaces import Workspaces

# A browser keeps the saved settings by port, so the same one is tried first each day.
USUAL_PORT = 8737
_THREADS = 8
_WAKE_SECONDS = 0.2
_RUNNING, _OPENER = "running.json", "open-the-page.html"


class Server:
    """The page's server. It listens once it is made, and answers while ``run`` runs.

    Args:
        port: 0 takes a free one. So does None, if the usual one is taken.
        line: The settings that each tab begins with.
        line_name: What the page calls those settings.
        folder: Where work is kept. By default, in the user's data folder.

    Attributes:
        address: Where the page is, with the secret that it needs.

    Raises:
        InputError: The port cannot be used, or a file that the line names cannot be read.
    """

    def __init__(
        self,
        port: int | None = None,
        line: Line | None = None,
        line_name: str | None = None,
        folder: Path | None = None,
    ) -> None:
        self._folder = folder or data_folder()
        inputs = Inputs.of_own_line(line or Line(), line_name)
        self._spaces = Workspaces(self._folder / "work", inputs)
        listener = _listen(port)
        port, secret = listener.getsockname()[1], secrets.token_urlsafe(18)
        self.address = f"http://{LOOPBACK}:{port}/{secret}/"
        self._channels: dict[int, socket.socket] = {}
        self._is_closing = False
        # It would warn each time that a request has to wait for a thread.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._waitress = create_server(
            Guard(create_app(self._spaces, self.close), secret, port),
            map=self._channels,
            sockets=[listener],
            threads=_THREADS,
            max_request_body_size=2 * MOST_BYTES,
        )

    def run(self) -> None:
        """Answer requests until ``close`` is called or Ctrl-C is pressed."""
        record = {"version": 1, "address": self.address}
        with suppress(InputError):  # The page says so if work cannot be saved there.
            write_private(self._folder / _RUNNING, json.dumps(record).encode())
        try:
            while not self._is_closing:
                wasyncore.loop(_WAKE_SECONDS, map=self._channels, count=1)
                self._spaces.release_idle()
            # The page that asked to quit is still owed its answer.
            wasyncore.loop(_WAKE_SECONDS, map=self._channels, count=2)
        finally:
            self._spaces.stop()
            if _recorded(self._folder) == self.address:
                for name in (_RUNNING, _OPENER):
                    (self._folder / name).unlink(missing_ok=True)
            self._waitress.task_dispatcher.shutdown()
            wasyncore.close_all(self._channels)

    def close(self) -> None:
        """Make ``run`` return. Any thread may call this."""
        self._is_closing = True


def running_address(port: int | None = None) -> str | None:
    """Return the address of this user's server, if one answers, on ``port`` if that is given."""
    parts = urlsplit(address := _recorded(data_folder()) or "")
    with suppress(OSError, ValueError, http.client.HTTPException):
        if parts.hostname == LOOPBACK and port in (None, parts.port):
            with closing(http.client.HTTPConnection(LOOPBACK, parts.port, timeout=5)) as link:
                link.request("HEAD", parts.path)
                answer = link.getresponse()
            is_ours = answer.getheader("Referrer-Policy") == HEADERS["Referrer-Policy"]
            return address if answer.status == 200 and is_ours else None
    return None


def opener(address: str) -> str:
    """Return a private file that leads to the page. Any user can see a browser's command line.

    Raises:
        InputError: The file cannot be written.
    """
    path = data_folder().absolute() / _OPENER
    text = f'<!DOCTYPE html><meta http-equiv="refresh" content="0;url={address}">'
    write_private(path, f'{text}<title>rdsa</title><a href="{address}">Open rdsa</a>'.encode())
    return path.as_uri()


def _recorded(folder: Path) -> str | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return str(json.loads((folder / _RUNNING).read_bytes())["address"])
    return None


def _listen(port: int | None) -> socket.socket:
    if port is not None and not 0 <= port <= 65_535:
        raise InputError(f"`port` must be from 0 to 65535, not {port}")
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        # Windows has its own number for a port in use.
        if error.errno in (errno.EADDRINUSE, 10048):
            raise InputError(
                f"another program is using port {port}. Close it, or `port=0` takes a free one"
            ) from None
        reason = error.strerror or error
        raise InputError(f"cannot use port {port}: {reason}. `port=0` takes a free one") from None
