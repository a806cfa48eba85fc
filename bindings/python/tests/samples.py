"""The samples in core/tests that every binding runs."""

import json
import os
from pathlib import Path


def samples(variable):
    """Those of the file that an environment variable names."""
    return json.loads(Path(os.environ[variable]).read_bytes())
