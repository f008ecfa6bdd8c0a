"""What can happen to a file. ``place`` is from 0 to 1."""

import os


def _truncate(path, place):
    path.chmod(0o644)
    os.truncate(path, int(path.stat().st_size * place))


def _flip(path, place):
    """One bit, with the file's times as they were."""
    before, data = path.stat(), bytearray(path.read_bytes())
    data[int(len(data) * place)] ^= 1 << (int(place * 1e6) % 8)
    path.chmod(0o644)
    path.write_bytes(data)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


INJURIES = {"deleted": lambda path, _: path.unlink(), "truncated": _truncate, "flipped": _flip}
