"""Starts the dashboard's server, wherever the package is installed. Its other options are in .streamlit/config.toml."""

import ipaddress

from streamlit.web import cli as streamlit_cli

from flpcore.resources import APP


def serve(host: str, port: int | None, open_browser: bool) -> None:
    """Runs until interrupted. With no port, the first free one from 8501 on."""
    options = {
        "server.address": host,
        "server.headless": str(not open_browser).lower(),
        **({"server.port": str(port)} if port else {}),
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    if _is_loopback(host):
        # Keeps out web pages that point their own name at this machine.
        flags += [f"--server.allowedHosts={name}" for name in dict.fromkeys((host, "localhost", "127.0.0.1"))]
    streamlit_cli.main(["run", str(APP), *flags], prog_name="flp app")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
