"""Reads a robot's table with h5py alone: verifies its digest, and looks up each noise level's command at the start.

Usage: python3 read_table.py TABLE.h5
"""
import hashlib
import sys
from typing import Any

import h5py
import numpy as np


def digest(file: h5py.File) -> str:
    entries: dict[str, Any] = {f"@{key}": value for key, value in file.attrs.items() if key != "digest"}

    def collect(path: str, item: Any) -> None:
        entries.update({f"{path}@{key}": value for key, value in item.attrs.items()})
        if isinstance(item, h5py.Dataset):
            entries[path] = item[()]

    file.visititems(collect)
    manifest = ""
    for name, value in sorted(entries.items()):
        if isinstance(value, bytes):
            kind, shape, data = "text", "", value
        else:
            kind, shape, data = value.dtype.name, ",".join(map(str, value.shape)), value.tobytes()
        manifest += f"{name} {kind} [{shape}] {hashlib.sha256(data).hexdigest()}\n"
    return hashlib.sha256(manifest.encode()).hexdigest()


def main(path: str) -> None:
    with h5py.File(path, "r") as table:
        if digest(table) != table.attrs["digest"].decode():
            sys.exit(f"{path} does not match its digest")
        print(f"scope {table.attrs['scope'].decode()}, floor {table.attrs['floor']:.4g}")
        robot = table["input/robot"].attrs
        for number in range(len(table["points"])):
            point = table[f"points/{number}"]
            start = np.unravel_index(table["lattice"].attrs["start_node"], point["cell"].shape)
            speed_level, turn = divmod(int(point["action"][point["cell"][start]]), 3)
            print(f"sigma_y {point.attrs['sigma_y']}: value {point['value'][start]:.3f}, "
                  f"speed {speed_level / 2 * robot['max_speed']}, yaw rate {(turn - 1) * robot['max_yaw_rate']:.3f}")


if __name__ == "__main__":
    main(sys.argv[1])
