"""A link to the real service that fails as networks and proxies do."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, Literal, TypeAlias

Mishap: TypeAlias = Literal["none", "busy", "redirect", "page", "lost answer", "cut answer"]


@contextmanager
def faulty_link(service: str, mishaps: list[Mishap]) -> Iterator[str]:
    """Gives its address. Each request takes the first of the mishaps from the list, until none is left."""

    class Handler(BaseHTTPRequestHandler):
        def relay(self) -> None:
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            mishap = mishaps.pop(0) if mishaps else "none"
            if mishap in ("busy", "redirect", "page"):
                self.answer({"busy": 503, "redirect": 302, "page": 200}[mishap], b"<html>", mishap)
                return
            with closing(HTTPConnection(service.removeprefix("http://"))) as onward:
                onward.request(self.command, self.path, body, {name: text for name, text in self.headers.items() if name != "Host"})
                response = onward.getresponse()
                content = response.read()
            if mishap != "lost answer":
                self.answer(response.status, content, mishap)

        def answer(self, status: int, content: bytes, mishap: Mishap) -> None:
            self.send_response(status)
            self.send_header("Content-Length", str(len(content)))
            if mishap == "redirect":
                self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(content[:len(content) // 2] if mishap == "cut answer" else content)

        def log_message(self, *_: Any, **__: Any) -> None:
            pass

        do_GET = do_POST = relay

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
