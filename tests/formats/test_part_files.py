"""A folder of parts as one graph."""

import gzip
from pathlib import Path

import pytest

import sccbench
from sccbench.errors import SccbenchError
from tests.formats.readers.test_lists import NUMBERS
from tests.helpers import edge_set


def folder(files):
    for name, content in files.items():
        Path("out", name).parent.mkdir(parents=True, exist_ok=True)
        Path("out", name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return "out"


@pytest.mark.parametrize(
    "files",
    [
        {"part-00000": "1\t2", "part-00001": "", "part-00002": "2\t1\n2\t3\n", "_SUCCESS": "", ".part-00000.crc": "\0"},
        {
            "part-0.csv": "dst,src\n",
            "part-1.csv.gz": gzip.compress(b"dst,src\n2,1\n"),
            "part-2.csv": "dst,src\n1,2\n3,2\n",
        },
        {"day=1/part-0.csv": "a,b\n1,2\n", "day=2/part-0.csv": "2,1\n2,3\n"},
    ],
)
def test_a_folder_of_parts(files):
    assert edge_set(sccbench.load(folder(files))) == NUMBERS
    assert (1, 9) in edge_set(
        sccbench.load(folder({"part-9": "1\t9\n9\t1\n" if "_SUCCESS" in files else "1,9\n9,1\n"}))
    )


def test_a_first_line_that_all_parts_share_is_a_header():
    assert edge_set(sccbench.load(folder({"part-0": "p,q\nx,y\n", "part-1": "p,q\ny,x\n"}))) == {("x", "y"), ("y", "x")}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"part-0": "1 2\n", "part-1": "2 1\noops\n"}, "out/part-1, line 2"),
        ({"part-0": "from,to\na,b\n", "part-1": "to,from\na,b\n"}, "part-1.*another header"),
        ({"part-0": "1 2\n", "_temporary/0/part-1": ""}, "not finished"),
        ({"part-0": "1 2\n", "notes.txt": "3 4\n"}, "notes.txt in it is no part"),
        ({"_SUCCESS": ""}, "no part files"),
    ],
)
def test_a_folder_that_is_not_one_whole_list(files, message):
    with pytest.raises(SccbenchError, match=message):
        sccbench.load(folder(files))
