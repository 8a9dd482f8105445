"""A stand-in for an online geocoder, on 127.0.0.1."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit
from uuid import uuid4

# In place of a reply: none comes.
SILENCE = None


def found(*points):
    """Nominatim's reply for (lat, lon) points."""
    places = [
        {"display_name": f"Hit {at}", "lat": str(lat), "lon": str(lon)}
        for at, (lat, lon) in enumerate(points)
    ]
    return 200, json.dumps(places), {}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        query = parse_qs(urlsplit(self.path).query)["q"][0]
        self.server.asked.append(query)
        self.server.agents.add(self.headers["User-Agent"])
        replies = self.server.replies.get(query, [found()])
        reply = replies[min(self.server.asked.count(query), len(replies)) - 1]
        if reply is SILENCE:
            self.server.closing.wait()
            return
        status, body, headers = reply
        with suppress(ConnectionError):
            self.send_response(status)
            for name, value in {"Content-Length": len(body.encode()), **headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@contextmanager
def mock_geocoder():
    """`replies` holds a query's replies in turn, of which the last repeats. Any other query is not found."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.replies, server.asked, server.agents, server.closing = {}, [], set(), threading.Event()
        # Answers are cached by address, and a port can come up again.
        server.url = f"http://127.0.0.1:{server.server_port}/{uuid4().hex}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
