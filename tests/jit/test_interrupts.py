import signal
import threading

import numpy as np
import pytest

import sccbench
from sccbench.graph import Graph
from sccbench.jit import abandoned, interruptibly, interruptibly_if_long
from sccbench.kernels.tasks import work_queue
from sccbench.solve import runner
from tests.helpers import SMALL, oracle, wait_until


@pytest.fixture(autouse=True)
def as_in_a_terminal():
    """A job that a shell runs in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def is_at_work():
    return any(thread.name == "sccbench-call" for thread in threading.enumerate())


def interrupt():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("algorithm", ["baseline", "multistep"])
def test_ctrl_c_ends_a_call_and_the_next_one_works(algorithm, monkeypatch):
    """Colouring would take hours on the chain. The Baseline is interrupted as its tasks begin."""
    small, chain = sccbench.load(SMALL), sccbench.load("chained-cycles:cycles=1000000,shuffle=0")
    chain = Graph(chain.reverse())  # so that the ids fall
    sccbench.strongly_connected_components(small, algorithm, 2)
    finished = []
    monkeypatch.setattr(runner, "dense_labels", lambda *_: finished.append(True))
    if algorithm == "baseline":
        make = work_queue.WorkQueue

        def interrupted_queue(*fields):
            interrupt()
            wait_until(lambda: abandoned.word[0])
            return make(*fields)

        monkeypatch.setattr(work_queue, "WorkQueue", interrupted_queue)
    else:
        threading.Timer(0.5, interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        sccbench.strongly_connected_components(chain, algorithm, 2)
    wait_until(lambda: not is_at_work(), 60)
    assert not finished
    monkeypatch.undo()
    np.testing.assert_array_equal(sccbench.strongly_connected_components(small, algorithm, 2)[1], oracle(small))


def test_the_caller_does_not_wait_for_a_step_that_cannot_stop():
    release = threading.Event()
    with pytest.raises(KeyboardInterrupt):
        interruptibly(lambda: (interrupt(), release.wait(60)))
    assert is_at_work()
    release.set()
    wait_until(lambda: not is_at_work())


def test_results_and_errors_come_back():
    assert interruptibly(threading.get_ident) != threading.get_ident()
    assert interruptibly_if_long(1, threading.get_ident) == threading.get_ident()
    with pytest.raises(ZeroDivisionError):
        interruptibly(lambda: 1 / 0)
