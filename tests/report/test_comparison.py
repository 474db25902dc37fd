import json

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
        ([1.06 * s for s in STEADY], "within threshold", 0),
        ([0.5 * s for s in STEADY], "faster", 0),
        ([0.97, 1.0, 1.05], "undecided", 0),
        ([0.6, 2.5, 1.0, 2.0, 1.4], "undecided", 1),
        ([0.5, 1.0, 2.0], "undecided", 1),
        ([3.0], "too few repeats", 1),
        ([1.0], "too few repeats", 1),
        ([20, 900], "too few repeats", 1),
        ([0, 0], "too quick to time", 1),
        (["timeout"], "now fails", 1),
    ],
)
def test_a_change_is_called_only_beyond_the_noise(seconds, verdict, status):
    printed = cli("compare", sweep("old", STEADY), sweep("new", seconds), "--threshold", 10, status=status).stdout
    assert verdict in printed.splitlines()[2]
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
    row = cli("compare", sweep("old", [1, 1, 8]), sweep("new", [0.5, 2, 0.4])).stdout.splitlines()[2].split()
    assert row[3:6] == ["1,000", "500", "0.500"]


def test_one_slow_repeat_in_the_old_sweep_hides_no_slowdown():
    cli("compare", sweep("old", [10, 10, 10, 10, 30]), sweep("new", [19] * 5), "--threshold", 10, status=1)


def pair(folder, tarjan=1, auto=1, threads=1, **options):
    factors = {("g", "tarjan", 1): tarjan, ("g", "auto", threads): auto}
    return invent(folder, {point: [factor * s for s in STEADY] for point, factor in factors.items()}, **options)


def judged(*options, status):
    result = cli("compare", "old", "new", "--threshold", 25, "--json", *options, status=status)
    answer = json.loads(result.stdout)
    assert answer["passed"] == (status == 0) == (not answer["objections"])
    assert all(warning in result.stderr for warning in answer["warnings"])
    return answer


@pytest.mark.parametrize(
    ("new", "absolute", "relative"),
    [
        ({"tarjan": 2, "auto": 2}, ("slower machine", "cannot judge"), ("undecided", "pass")),
        ({"tarjan": 2, "auto": 2, "busy": 1}, ("busy machine", "cannot judge"), ("undecided", "pass")),
        ({"tarjan": 2, "auto": 3, "busy": 1}, ("slower", "fail"), ("slower", "fail")),
        ({"tarjan": 0.6, "auto": 0.9}, ("faster machine", "cannot judge"), ("slower", "fail")),
        ({"auto": 2, "threads": 2, "busy": 1}, ("busy machine", "cannot judge"), ("busy machine", "cannot judge")),
        ({"tarjan": 0.6, "auto": 0.77}, ("faster machine", "cannot judge"), ("slower", "cannot judge")),
        ({"tarjan": 3, "auto": 3, "code": "other"}, ("slower", "fail"), ("baseline changed", "cannot judge")),
        ({"tarjan": 0.7, "code": "other"}, ("undecided", "pass"), ("baseline changed", "cannot judge")),
        ({"tarjan": 1.1, "auto": 1.1, "code": "other"}, ("within threshold", "pass"), ("undecided", "pass")),
    ],
)
def test_a_slower_or_busier_machine_is_no_regression_and_hides_none(new, absolute, relative):
    pair("old", threads=new.get("threads", 1))
    pair("new", **new)
    for options, expected in (((), absolute), (("--relative",), relative)):
        answer = judged(*options, status=int(expected[1] != "pass"))
        assert [(point["verdict"], point["gate"]) for point in answer["points"]][1] == expected
        assert any("Other work was using" in warning for warning in answer["warnings"]) == ("busy" in new)
    assert any("Tarjan's code" in warning for warning in answer["warnings"]) == ("code" in new)


def test_the_gate_can_be_narrowed_and_still_has_its_baseline():
    invent("old", {("g", name, 1): STEADY for name in ("tarjan", "auto", "method2")})
    pair("new", tarjan=2, auto=2)
    assert judged("--relative", status=1)["objections"] == ["1 point cannot be judged (missing now)"]
    (point,) = judged("--relative", "--algorithms", "AUTO", status=0)["points"]
    assert (point["algorithm"], point["old_seconds"], point["new_seconds"], point["ratio"]) == ("auto", 1, 2, 1)
    assert point["low"] < 1 < point["high"]
    judged("--algorithms", "method2", status=1)
    judged("--relative", "--algorithms", "tarjan", status=1)
    assert "Did you mean" in cli("compare", "old", "new", "--algorithms", "atuo", status=2).stderr


def test_a_wrong_answer_fails_the_gate_wherever_it_was_given():
    invent("new", {("g", "auto", 2): STEADY, ("h", "auto", 2): ["wrong"]})
    said = cli("compare", sweep("old", STEADY), "new", "--threshold", 10, status=1).stderr
    assert all(words in said for words in ("now fails", "auto gave a wrong answer on h"))
