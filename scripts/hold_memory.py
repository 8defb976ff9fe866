"""Runs a command as if the machine had only so much memory left, the cache of files included.

usage: hold_memory.py MIB COMMAND...

This holds the rest of the available memory itself. It needs Linux without swap, and is the first to
be killed if memory runs out. Run nothing beside it.
"""

import mmap
import subprocess
import sys
from pathlib import Path


def mebibytes(key: str) -> int:
    lines = Path("/proc/meminfo").read_text().splitlines()
    return next(int(line.split()[1]) >> 10 for line in lines if line.startswith(key))


def main() -> int:
    left, command = int(sys.argv[1]), sys.argv[2:]
    if sys.platform != "linux" or mebibytes("SwapTotal"):
        sys.exit("holding memory needs Linux, with swap turned off")
    Path("/proc/self/oom_score_adj").write_text("1000")
    held = []
    while (spare := mebibytes("MemAvailable") - left) >= 16:
        flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | mmap.MAP_POPULATE
        held.append(mmap.mmap(-1, min(spare, 512) << 20, flags))
    return subprocess.run(command, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
