"""The wall time and peak memory of a command. A child inherits its parent's peak, so this stays small."""

import json
import os
import sys
import time


def main(command: list[str]) -> None:
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"{command[0]} failed")
    print(json.dumps({"seconds": seconds, "bytes": 1024 * usage.ru_maxrss}))


if __name__ == "__main__":
    main(sys.argv[1:])
