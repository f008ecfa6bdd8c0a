import os
import subprocess
import sys
import threading
import time
from contextlib import closing
from datetime import date

import psutil
import pytest

from assets.core import helpers
from assets.core.compute import Compute
from assets.core.threads import Threads
from tests.assets.insurers.samples import FEEDS
from tests.service import have_ended
from tests.support import Mill, child_environment
from tests.waiting import wait_until
from warehouse.errors import CreditmillError


@pytest.fixture
def busy(monkeypatch):
    """Helpers that are already computing an item here."""
    monkeypatch.setattr(helpers, "_PATIENCE_SECONDS", 0)
    with closing(helpers.Helpers()) as found, found._here:
        yield found


def test_a_helper_serves_again_and_hands_back_results_and_errors(busy):
    process = busy.call(eval, "print('noise') or __import__('os').getpid()")
    assert process != os.getpid()
    with pytest.raises(ValueError, match="invalid literal"):
        busy.call(int, "ten")
    assert busy.call(eval, "__import__('os').getpid()") == process
    assert busy.call(lambda _: os.getpid(), None) == os.getpid()


def test_a_helper_that_dies_is_a_plain_error_and_is_replaced(busy):
    with pytest.raises(CreditmillError, match=r"lower compute\.workers"):
        busy.call(os._exit, 9)
    assert busy.call(abs, -1) == 1


def test_closing_ends_the_work_under_way(busy):
    threading.Thread(target=lambda: wait_until(lambda: busy._busy) and busy.close()).start()
    with pytest.raises(CreditmillError):
        busy.call(time.sleep, 600)


def test_a_busy_helper_does_not_outlive_a_killed_run(tmp_path):
    work = f"open({str(tmp_path / 'begun')!r}, 'w'); import time; time.sleep(600)"
    script = (
        f"from assets.core.helpers import Helpers; h = Helpers(); h._here.acquire(); h.call(exec, {work!r})"
    )
    with psutil.Popen(
        [sys.executable, "-c", script], env=child_environment(), stdin=subprocess.DEVNULL
    ) as run:
        wait_until((tmp_path / "begun").exists)
        [helper] = run.children()
        run.kill()
    wait_until(lambda: have_ended([helper]), 20)


def test_results_are_the_same_with_helpers_as_on_one_core(tmp_path, busy):
    found = []
    for name, compute in (("one", Compute()), ("helped", Compute(None, Threads(2, 1e9), busy))):
        mill = Mill(tmp_path / name, "[pd]\nhorizons = 12\n").write(**FEEDS)
        mill.run("pd", date(2007, 10, 31), date(2007, 11, 30), date(2007, 12, 31), compute=compute)
        found.append(mill.contents("pd"))
    assert found[0] == found[1] and mill.sql("FROM pd_validation").height
