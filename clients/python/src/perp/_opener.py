"""urllib's opener, with the two changes that a client of the service needs."""

import urllib.request
from contextlib import suppress
from http.client import HTTPConnection, HTTPResponse, HTTPSConnection
from ssl import SSLEOFError
from typing import Any


class _Http(HTTPConnection):
    """The service refuses a wrong key or too large a document without reading the body. Its answer says more than the broken pipe."""

    def send(self, data: Any) -> None:
        if self.sock is None:
            self.connect()
        with suppress(BrokenPipeError, ConnectionResetError, SSLEOFError):
            super().send(data)


class _Https(_Http, HTTPSConnection):
    pass


class _HttpHandler(urllib.request.HTTPHandler):
    def http_open(self, request: urllib.request.Request) -> HTTPResponse:
        return self.do_open(_Http, request)


class _HttpsHandler(urllib.request.HTTPSHandler):
    def https_open(self, request: urllib.request.Request) -> HTTPResponse:
        # The standard library's type hints don't admit its own HTTPSConnection here, whose arguments come in another order.
        connection: Any = _Https
        return self.do_open(connection, request)


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Following one would hand the key to another address, and turn a submission into a GET."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def build_opener() -> urllib.request.OpenerDirector:
    return urllib.request.build_opener(_HttpHandler, _HttpsHandler, _NoRedirects)
