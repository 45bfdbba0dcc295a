"""``posthoc app``: serve the page on this computer until it is stopped."""

import secrets
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn
from shiny import App, Inputs, Outputs, Session

from posthoc import limits
from posthoc.app.guard import Guard
from posthoc.app.page import page
from posthoc.app.visit import Visit
from posthoc.app.work import Work
from posthoc.app.workbook import InputFile
from posthoc.errors import InputError, whole
from posthoc.readers.files import load


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", whole("port", port, 0, 65535)))
    except OSError:
        raise InputError(f"Port {port} is not free. Leave out --port to take any.") from None


def serve(file: str | None, port: int, browser: bool) -> None:
    """Serve the page, which starts with `file` if there is one. Port 0 is any that is free."""
    work = Work(None if file is None else InputFile(file, load(file)))

    def server(inputs: Inputs, outputs: Outputs, session: Session) -> None:
        Visit(inputs, outputs, session, work)

    app = App(page(), server, static_assets=Path(__file__).resolve().with_name("static"))
    with _listening(port) as listener:
        port = listener.getsockname()[1]
        token = secrets.token_hex(16)
        config = uvicorn.Config(
            Guard(app, token, port),
            log_level="error",
            proxy_headers=False,
            ws_max_size=2 * limits.FILE_BYTES,  # Pasted cells come this way.
            ws_ping_timeout=None,  # A tab may sleep for hours, and must not lose its answers.
            timeout_graceful_shutdown=3,
        )
        address = f"http://127.0.0.1:{port}/{token}/"
        print(f"posthoc is at {address}", flush=True)
        print("Your data stay on this computer. Press Ctrl-C here to stop.", file=sys.stderr)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
