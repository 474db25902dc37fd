import pytest

from tests.helpers import cli
from tests.report.sweeps import invent

STEADY = [1.0, 1.01, 0.99, 1.0, 1.02]


def sweep(folder, seconds, **options):
    return invent(folder, {("g", "auto", 2): seconds}, **options)


@pytest.mark.parametrize(
    ("seconds", "verdict", "status"),
    [
        ([1.5 * s for s in STEADY], "slower", 1),
        ([1.06 * s for s in STEADY], "slower", 0),
        ([0.5 * s for s in STEADY], "faster", 0),
        ([0.6, 2.5, 1.0, 2.0, 1.4], "within noise", 0),
        ([3.0], "too few repeats", 1),
        ([1.0], "too few repeats", 1),
        ([20, 900], "too noisy", 1),
        ([0.01, 0.5], "too noisy", 0),
        ([0, 0], "too quick to time", 1),
        (["timeout"], "now fails", 1),
    ],
)
def test_a_change_is_called_only_beyond_the_noise(seconds, verdict, status):
    assert (
        verdict in cli("compare", sweep("old", STEADY), sweep("new", seconds), "--threshold", 10, status=status).stdout
    )
    assert not cli("compare", "old", "new").stderr


def test_other_machines_and_graphs_are_warned_of():
    result = cli(
        "compare", sweep("old", STEADY), sweep("new", [5, 5], cpu="Other", fingerprint="b"), "--threshold", 10, status=1
    )
    assert "machines differ" in result.stderr
    assert "graphs differ" in result.stderr


def test_a_gate_fails_when_an_algorithm_has_vanished_but_not_when_one_is_added():
    invent("both", {("g", "auto", 2): STEADY, ("g", "method2", 2): STEADY})
    assert "missing now" in cli("compare", "both", sweep("one", STEADY), "--threshold", 10, status=1).stderr
    cli("compare", "one", "both", "--threshold", 10)


@pytest.mark.parametrize(("now", "status"), [("timeout", 0), ("wrong", 1)])
def test_a_point_that_failed_before_fails_the_gate_only_if_it_is_worse_or_alone(now, status):
    old = invent("old", {("g", "auto", 2): STEADY, ("g", "baseline", 2): ["timeout"]})
    new = invent("new", {("g", "auto", 2): STEADY, ("g", "baseline", 2): [now]})
    cli("compare", old, new, "--threshold", 10, status=status)
    cli("compare", sweep("a", ["timeout"]), sweep("b", ["timeout"]), "--threshold", 10, status=1)


def test_the_ratio_is_that_of_the_times_beside_it():
    row = cli("compare", sweep("old", [1, 1, 8]), sweep("new", [0.5, 2, 1])).stdout.splitlines()[2].split()
    assert row[3:6] == ["2,000", "1,000", "0.500"]
