"""The dashboard on a chain from Python: in a notebook's cell, or else in a browser tab.

The server is a process of its own, so that it takes neither the kernel's time nor its threads.
"""

import atexit
import html
import os
import re
import secrets
import subprocess
import sys
import webbrowser
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from inference_core import Chain

# The pages of Jupyter and of VS Code on this machine.
_NOTEBOOK_ORIGINS = (
    "http://localhost:* http://127.0.0.1:* https://localhost:* https://127.0.0.1:* "
    "vscode-webview: vscode-file:"
)
_FRAME_HEIGHT = 800


@dataclass(frozen=True)
class _Server:
    process: "subprocess.Popen[str]"
    address: str
    folder: TemporaryDirectory[str]

    def stop(self) -> None:
        self.process.terminate()
        self.process.communicate()
        self.folder.cleanup()


_servers: list[_Server] = []


def show(chain: "Chain | None" = None) -> None:
    """Open the dashboard, in a notebook's cell or else in a browser tab.

    Parameters
    ----------
    chain : Chain or Rates, optional
        Opens on the Analyse page, with its counts and sequences. It keeps its prior, unless it is an
        estimate with a uniform one: that starts from the observed prior, as an imported file does.

    Notes
    -----
    One server, for this machine alone, serves every call and ends with Python. At a prompt and in a notebook
    the call returns at once; in a script it waits for Ctrl+C.

    Examples
    --------
    >>> import inferability
    >>> from inference_core import ring_network
    >>> inferability.show(ring_network(12))  # doctest: +SKIP
    """
    packed = None if chain is None else _packed(chain)
    server = _running_server()
    address = server.address
    if chain is not None and packed:
        name = secrets.token_hex(16)
        Path(server.folder.name, name).write_text(packed, "ascii")
        source = "rates" if chain.continuous else "own"
        address += f"analyse?source={source}&prior={_prior_setting(chain)}#chain=server:{name}"
    if _in_a_notebook():
        _embed(address)
        return
    in_a_script = not (hasattr(sys, "ps1") or sys.flags.interactive)
    print(f"Inferability Lab is at {address}" + " (Ctrl+C stops it)" * in_a_script, flush=True)
    webbrowser.open(address)
    if in_a_script:
        try:
            server.process.wait()
        except KeyboardInterrupt:
            server.stop()


def _packed(chain: "Chain") -> str:
    from callbacks.packing import pack_chain
    from inference_core import Chain, InputError

    if not isinstance(chain, Chain):
        raise InputError(f"show takes a Chain, not {type(chain).__name__}. Make one with read_chain.")
    return pack_chain(chain)


def _prior_setting(chain: "Chain") -> str:
    return "observed" if chain.counts is not None and chain.prior.min() == chain.prior.max() else "own"


def _running_server() -> _Server:
    if not _servers or _servers[-1].process.poll() is not None:
        _servers.append(_start())
        atexit.register(_servers[-1].stop)
    return _servers[-1]


def _start() -> _Server:
    folder = TemporaryDirectory(prefix="inferability-")
    root = str(Path(__file__).parents[1])
    settings = {
        "INFERABILITY_FRAME_ANCESTORS": os.environ.get("INFERABILITY_FRAME_ANCESTORS") or _NOTEBOOK_ORIGINS,
        "INFERABILITY_LOG_LEVEL": "error",
        "INFERABILITY_PATH_PREFIX": "/",
        "INFERABILITY_WARM": "false",
        "REDIS_URL": "",
        "PYTHONPATH": os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")])),
    }
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "inferability.cli.companion", folder.name],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | settings,
        # Interrupting a cell signals the kernel's whole group, and should not end the dashboard.
        start_new_session=True,
    )
    assert process.stdout is not None
    if not (address := re.search(r"http://\S+", process.stdout.readline())):
        raise RuntimeError("The dashboard did not start. Run `python -m inferability` to see why.")
    return _Server(process, address[0], folder)


def _in_a_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _embed(address: str) -> None:
    link = html.escape(address)
    frame = (
        f'<iframe src="{link}" title="Inferability Lab" width="100%" height="{_FRAME_HEIGHT}" '
        'style="border: 0" allow="clipboard-write; fullscreen"></iframe>'
        f'<p><a href="{link}" target="_blank">Open in a tab of its own</a></p>'
    )
    shown = {"text/html": frame, "text/plain": f"Inferability Lab is at {address}"}
    sys.modules["IPython"].display.display(shown, raw=True)
