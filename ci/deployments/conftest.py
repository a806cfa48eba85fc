"""Makes a request to stop unwind the tests, as Ctrl-C does, so that their servers are stopped too."""

import signal

for request in (signal.SIGTERM, signal.SIGHUP):
    signal.signal(request, signal.default_int_handler)
