from pathlib import Path

import pytest
from click.shell_completion import ShellComplete

from sccbench.cli import main


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("scc live", ["livej", "lively.txt"]),
        ("cycles rmat-e", ["rmat-er"]),
        ("run demo hong", ["hong2013"]),
        ("fetch wiki-v", ["wiki-vote"]),
        ("experiment ry", ["ryzko2024"]),
        ("scc g --algorithm tar", ["tarjan"]),
        ("run --algorithms auto,pas", ["auto,pasgal@"]),
        ("run --algorithms auto,gbbs@li", ["auto,gbbs@lively.txt"]),
        ("check ob", ["obf"]),
        ("list alg", ["algorithms"]),
        ("convert ./li", ["any file"]),
    ],
)
def test_what_a_tab_offers(typed, offered):
    Path("lively.txt").touch()
    *words, last = typed.split()
    items = ShellComplete(main, {}, "sccbench", "_SCCBENCH_COMPLETE").get_completions(words, last)
    assert ["any file" if item.type == "file" else item.value for item in items] == offered
