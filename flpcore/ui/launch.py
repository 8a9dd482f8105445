"""Starts the dashboard's server with private defaults, wherever the package is installed."""

import ipaddress

from streamlit.web import cli as streamlit_cli

from flpcore.resources import APP


def serve(host: str, port: int | None, open_browser: bool) -> None:
    """Runs until interrupted. With no port, the first free one from 8501 on."""
    options = {
        "server.address": host,
        "server.headless": str(not open_browser).lower(),
        "server.showEmailPrompt": "false",
        "server.maxUploadSize": "50",
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
        "client.toolbarMode": "viewer",
        "client.showSidebarNavigation": "false",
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
