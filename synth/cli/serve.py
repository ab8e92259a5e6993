"""`synth serve`: the commands on a local page."""

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from threading import Thread
from typing import Annotated, Any

import typer

from synth.cli.output import WATCHER, JsonFlag, show, show_json
from synth.errors import InputError


def command(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="On 127.0.0.1; 0 is any free one. Default: 8750, if it is free."),
    ] = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open the browser.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fit data, calculate lines and antennas, and design filters on a page in the browser."""
    if not all(map(find_spec, ("starlette", "uvicorn", "python_multipart"))):
        raise InputError('the page needs the extra "web"; in the checkout, run: pip install ".[web]"')
    import webbrowser

    from synth.web.limits import Limits
    from synth.web.server import listener, serve

    with listener(port) as socket:
        port = socket.getsockname()[1]
        url = f"http://127.0.0.1:{port}/"

        def started() -> None:
            if as_json:
                show_json({"url": url, "port": port})
            else:
                show(f"The page is at {url}  Ctrl+C stops it.")
            if not no_open:  # some browsers return only when they are closed
                Thread(target=webbrowser.open, args=(url,), daemon=True).start()

        serve(socket, run_watched, started, Limits())


def run_watched(arguments: Sequence[str], watcher: Callable[[str, Any], None]) -> int:
    """Run a command for the page, and return its exit status."""
    from synth.cli import main

    token = WATCHER.set(watcher)
    try:
        return main(arguments)
    finally:
        WATCHER.reset(token)
