"""The samples in core/tests that every binding runs."""

import json
import os
from pathlib import Path


def samples(variable):
    """Those of the file that an environment variable names, and of its like-named neighbours."""
    path = Path(os.environ[variable])
    return [
        sample for file in sorted(path.parent.glob(f"{path.stem}*.json")) for sample in json.loads(file.read_bytes())
    ]
