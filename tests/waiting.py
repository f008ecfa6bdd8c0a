import time
from contextlib import suppress


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if found := condition():
                return found
        time.sleep(0.5)
    raise AssertionError("gave up waiting")
