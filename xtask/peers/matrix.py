"""PARDISO on a complex symmetric system in a folder: `places.npy` and `values.npy` of its upper triangle, and `load.npy`."""

import json
import sys
from pathlib import Path

import numpy as np
from scipy import sparse

from helmholtz import pardiso


def peak_bytes() -> int:
    """Of this process alone, without that of the parent which `getrusage` passes on."""
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return 1024 * int(line.split()[1])


def main(folder: Path) -> None:
    load = np.load(folder / "load.npy")
    rows, columns = np.load(folder / "places.npy").astype(np.int32).T
    upper = sparse.csr_matrix((np.load(folder / "values.npy"), (rows, columns)), shape=(len(load), len(load)))
    del rows, columns
    unknowns, seconds = pardiso(upper, load)
    peak = peak_bytes()
    image = upper @ unknowns + upper.T @ unknowns - upper.diagonal() * unknowns
    np.save(folder / "unknowns.npy", unknowns)
    print(json.dumps({"seconds": seconds, "bytes": peak, "residual": np.linalg.norm(image - load) / np.linalg.norm(load)}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
