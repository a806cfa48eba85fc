"""Writes the large documents that a release is tuned on. None is a workload on which WCL is compared with a peer.

usage: training.py FOLDER
"""

import sys
from pathlib import Path

from catalogue import COMPARED
from documents import write
from growth import PATTERNS
from scaling import CASES

if __name__ == "__main__":
    for name, (make, size) in (PATTERNS | CASES).items():
        if name not in COMPARED:
            print(write(Path(sys.argv[1], name), make(size // 20)))
