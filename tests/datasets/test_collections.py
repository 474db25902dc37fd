"""The shipped collections, with every address turned to a server on the loopback address."""

import bz2
import gzip
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import yaml

from sccbench.datasets import cache, stored_graph
from sccbench.datasets.registry import read_registry
from sccbench.jit import Team
from tests.formats.readers import test_webgraph
from tests.formats.test_formats import BANNER, TEXT, tar, zipped
from tests.helpers import ROOT, cli, counts, scc
from tests.loopback import Reply

FILES = {
    "snap:web-X": ("/data/web-X.txt.gz", gzip.compress(b"# Nodes: 3 Edges: 3\n" + TEXT)),
    "snap:soc-sign": ("/data/soc-sign.csv.gz", gzip.compress(TEXT.replace(b" ", b","))),
    "konect:link_it": (
        "/files/download.tsv.link_it.tar.bz2",
        bz2.compress(tar({"x/out.x": b"% asym unweighted\n" + TEXT})),
    ),
    "suitesparse:G/wb": ("/MM/G/wb.tar.gz", gzip.compress(tar({"wb/wb.mtx": f"{BANNER}3 3 3\n".encode() + TEXT}))),
    "netzschleuder:set/part": (
        "/net/set/files/part.csv.zip",
        zipped(
            {"edges.csv": "# source, target\n0,1\n1,0\n1,2\n", "nodes.csv": "# index\n0\n1\n2\n", "gprops.csv": "#"}
        ),
    ),
}


@pytest.fixture(autouse=True)
def mirrored(host, register):
    shipped = yaml.safe_dump(yaml.safe_load((ROOT / "datasets.yaml").read_text())["collections"])
    register(collections=yaml.safe_load(re.sub(r"https?://[^/\s]+", host.address, shipped)))


def test_each_is_fetched_by_name_listed_swept_and_removed(host):
    for path, data in FILES.values():
        host.serve(path, Reply(data))
    names = [*FILES, host.serve("/any/edges.csv.gz?key=A", Reply(gzip.compress(TEXT)))]
    assert "Warning" not in cli("fetch", *names).stderr
    for name in names:
        assert counts(scc(name)) == [3, 3, 2, 2]
        assert name in cli("list").stdout
    assert scc("SNAP:WEB-x")["graph"] == "snap:web-X"
    cli("run", "--algorithms", "tarjan", "--repeats", 1, "--out", "sweep")
    assert set(pd.read_csv("sweep/runs.csv").graph) == set(names)
    cli("report", "sweep")
    assert "Kunegis" in Path("sweep/report.html").read_text()
    cli("cache", "remove", *names)
    assert "sccbench fetch snap:web-X" in cli("scc", "snap:web-X", status=1).stderr


def test_a_webgraph_comes_with_its_properties_which_are_looked_at_first(host):
    def serve(**properties):
        expected = test_webgraph.write(test_webgraph.LISTS, **properties)
        for ending in (".graph", ".properties"):
            host.serve(f"/webdata/uk/uk{ending}", Reply(Path(f"g{ending}").read_bytes()))
        return len(expected)

    serve(arcs=26)
    kept = Path(re.search(r"kept at (\S+),", cli("fetch", "law:uk", status=1).stderr)[1])
    assert "arcs=26" in kept.with_suffix(".properties").read_text()
    edges = serve()
    cli("fetch", "law:uk")
    assert scc("law:uk")["edges"] == edges
    assert len([*Path("cache/collections").iterdir(), *Path("cache/kept").iterdir()]) == 1
    serve(arcs=10**14)
    assert "of disk" in cli("fetch", "law:uk", "--force", status=1).stderr
    assert host.requests[-1][0].endswith(".properties")


def test_an_unknown_name_gives_the_address_and_the_index(host):
    message = cli("fetch", "konect:nothing", status=1).stderr
    assert f"{host.address}/files/download.tsv.nothing.tar.bz2: HTTP 404" in message
    assert f"Look the name up at {host.address}/networks/" in message
    assert "Did you mean 'snap'" in cli("fetch", "snapp:x", status=2).stderr


@pytest.mark.parametrize("name", ["../x", "a/../../x", "/x", "", "a\\b", "a%2f..", "a?b", "a/b/c"])
def test_a_name_cannot_leave_its_place(name, host):
    assert "not a name" in cli("fetch", f"snap:{name}", status=2).stderr
    assert not host.requests


def test_an_address_cannot_leave_the_cache(host):
    host.serve("/" + "x" * 300, Reply(TEXT))
    cli("fetch", f"{host.address}/../../{'x' * 300}")
    assert [path.parent.name for path in Path().rglob("*.npz")] == ["collections"]


def test_fewer_edges_than_the_header_says_are_refused(host):
    host.serve("/data/short.txt.gz", Reply(b"# Nodes: 9 Edges: 20\n" + TEXT))
    assert "header says 20 edge lines, but there are 3" in cli("fetch", "snap:short", status=1).stderr


def test_an_undirected_graph_that_lists_each_edge_once(host):
    host.serve("/data/bigdata/communities/com-x.ungraph.txt.gz", Reply(b"5 6\n6 9\n"))
    assert "--undirected" in cli("fetch", "snap:com-x").stderr
    assert "--undirected" in cli("scc", "snap:com-x").stderr
    result = cli("scc", "snap:com-x", "--undirected", "--labels", "labels.csv")
    assert "Warning" not in result.stderr
    assert Path("labels.csv").read_text() == "vertex,component\n5,0\n6,0\n9,0\n"
    assert scc("snap:com-x")["sccs"] == 3
    cli("fetch", "snap:com-x", "--undirected")
    cli("fetch", "snap:com-x")
    assert scc("snap:com-x")["sccs"] == 1
    assert len(host.requests) == 2


def test_a_kept_download_is_read_with_other_options(host):
    url = host.serve("/calls.csv", Reply(b"p,q,r\n9,1,2\n9,2,1\n"))
    kept = re.search(r"--columns.*kept at (\S+),", cli("fetch", url, status=1).stderr)[1]
    cli("fetch", url, "--from", kept, "--columns", "q,r")
    assert counts(scc(url)) == [2, 2, 1, 2]


def test_a_collection_may_be_a_local_folder(register):
    Path("g.txt").write_bytes(TEXT)
    register(collections={"snap": {"url": f"{Path.cwd()}/{{name}}.txt"}})
    assert read_registry().find("snap:com-x").places == [f"{Path.cwd()}/com-x.txt"]
    cli("fetch", "snap:g")
    assert scc("snap:g")["edges"] == 3


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("snap:soc-Pokec", "/data/soc-pokec-relationships.txt.gz"),
        ("snap:EGO-twitter", "/data/twitter_combined.txt.gz"),
        ("snap:com-LiveJournal", "/data/bigdata/communities/com-lj.ungraph.txt.gz"),
        ("snap:com-lj", "/data/bigdata/communities/com-lj.ungraph.txt.gz"),
        ("snap:wiki-vote", "/data/wiki-Vote.txt.gz"),
        ("snap:Amazon0302", "/data/amazon0302.txt.gz"),
    ],
)
def test_snap_takes_the_names_on_its_pages_in_any_case(name, path, host):
    host.serve(path, Reply(gzip.compress(TEXT)))
    cli("fetch", name)
    assert counts(scc(name)) == [3, 3, 2, 2]


def test_a_host_that_refuses_gets_its_mirrors_named(host):
    host.serve("/MM/G/wb.tar.gz", Reply(status=403))
    message = cli("fetch", "suitesparse:G/wb", status=1).stderr
    assert all(words in message for words in ("HTTP 403", "mirrors that --from takes", "/research/sparse/MM/"))


def test_youtube_is_fetched_with_a_warning_if_its_counts_differ():
    Path("out.youtube").write_bytes(b"% asym unweighted\n" + TEXT)
    assert "1,138,499" in cli("fetch", "youtube", "--from", "out.youtube").stderr
    assert scc("youtube")["vertices"] == 3


def test_a_refusal_in_words_is_no_graph_but_numbers_under_a_wrong_label_are(host):
    html = {"Content-Type": "text/html; charset=utf-8"}
    host.serve("/data/web-X.txt.gz", Reply(b"Access denied\n", headers=html))
    assert "web page" in cli("fetch", "snap:web-X", status=1).stderr
    assert "0 entries" in cli("cache").stdout
    host.serve("/data/web-X.txt.gz", Reply(TEXT, headers=html))
    assert "3 vertices" in cli("fetch", "snap:web-X").stdout


@pytest.mark.parametrize(("body", "cut", "warns"), [(TEXT, 8, True), (gzip.compress(TEXT), None, False)])
def test_a_body_whose_end_nothing_marks_is_warned_of_at_each_use(host, body, cut, warns):
    host.serve("/data/web-X.txt.gz", Reply(body, cut=cut, length=False, ranges=False))
    for command in ("fetch", "scc"):
        assert ("vouches for its size" in cli(command, "snap:web-X").stderr) == warns


def test_a_password_reaches_the_host_and_nothing_else(host):
    url = host.serve("/g.txt", Reply(TEXT, cut=4, ranges=False), Reply(TEXT)).replace("//", "//me:se%40cret@")
    said = cli("fetch", url, "--retries", 0, status=1).output
    stored = b"".join(path.read_bytes() for path in Path().rglob("*.json"))
    said += cli("fetch", "snap:web-X", "--from", url).output + cli("fetch", url).output + cli("cache").output
    assert all(headers["Authorization"].startswith("Basic") for _, headers in host.requests)
    assert "cached already" in cli("fetch", "snap:web-X", "--from", url).stderr
    assert scc(url)["graph"] == f"{host.address}/g.txt"
    stored += b"".join(path.read_bytes() for path in Path().rglob("*.npz"))
    assert "cret" not in said + stored.decode("latin-1")


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_that_wants_credentials_is_named(host, monkeypatch, scheme):
    url = f"{host.address}/g.txt".replace("http", scheme)
    host.serve(url if scheme == "http" else host.address.removeprefix("http://"), Reply(status=407))
    for name, value in ((f"{scheme}_proxy", host.address), ("no_proxy", ""), ("NO_PROXY", "")):
        monkeypatch.setenv(name, value)
    assert "proxy asks for credentials" in cli("fetch", url, status=1).stderr
    assert len(host.requests) == 1


def test_what_an_earlier_release_cached_under_a_password_is_found_and_shown_without_it(host):
    plain = host.serve("/g.txt", Reply(TEXT))
    cli("fetch", plain)
    url, entry = plain.replace("//", "//me:secret@"), cache.dataset_path(plain)
    stored = stored_graph.StoredGraph(entry)
    graph = replace(stored.load(Team(1)), name=url)
    stored_graph.save(
        graph, entry.with_name("g.txt-0123456789ab.npz"), stored.header.source | {"from": url, "url": url}
    )
    entry.unlink()
    assert scc(url)["graph"] == scc(plain)["graph"] == plain
    assert "secret" not in cli("list").output + cli("cache").output
