"""Asks the service for a page."""

import threading
import unittest
from http.client import HTTPConnection
from http.server import HTTPServer

from server import Handler


class ServerTest(unittest.TestCase):
    def test_answers_ok(self) -> None:
        with HTTPServer(("127.0.0.1", 0), Handler) as server:
            threading.Thread(target=server.handle_request, daemon=True).start()
            client = HTTPConnection("127.0.0.1", server.server_port)
            client.request("GET", "/")
            self.assertEqual(client.getresponse().read(), b"ok\n")
