import threading
import time

import pytest

from assets.core.threads import Threads


def busiest(threads, count=8):
    """The most items that were under way at once."""
    running, seen = set(), []

    def work(item):
        running.add(item)
        time.sleep(0.03 if item % 2 else 0.05)
        seen.append(len(running))
        running.remove(item)
        return item

    assert threads.map(work, range(count)) == [*range(count)]
    return max(seen)


def test_items_overlap_up_to_the_workers_and_the_memory():
    assert busiest(Threads(3, 1e9)) == 3
    assert busiest(Threads(1, 1e9), 3) == 1
    assert busiest(Threads(3, 1), 3) == 1


def test_a_failure_comes_after_the_results_before_it_and_begins_no_more():
    begun, results = [], []
    with pytest.raises(ZeroDivisionError):
        results.extend(Threads(2, 1e9).stream(lambda n: begun.append(n) or 6 // (2 - n), range(9)))
    assert results == [3, 6]
    assert max(begun) <= 3


def test_an_item_s_own_map_stays_in_its_thread():
    threads = Threads(2, 1e9)

    def stays(_):
        return set(threads.map(lambda _: threading.get_ident(), range(3))) == {threading.get_ident()}

    assert threads.map(stays, range(2)) == [True, True]
