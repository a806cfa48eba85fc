#!/usr/bin/env python3
"""Answers every GET request with "ok", at the address that service.wcl gives."""

import json
import logging
import subprocess
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path


class Handler(BaseHTTPRequestHandler):
    """The service's one endpoint."""

    def do_GET(self) -> None:
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"ok\n")


def main() -> None:
    output = subprocess.check_output(["wcl", "eval", "service.wcl"], cwd=Path(__file__).parent)
    settings = json.loads(output)["service"]["main"]
    logging.basicConfig(level=settings["log_level"].upper())
    logging.getLogger("service").info("listening on %s:%d", settings["host"], settings["port"])
    HTTPServer((settings["host"], settings["port"]), Handler).serve_forever()


if __name__ == "__main__":
    main()
