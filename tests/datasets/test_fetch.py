"""Every download here is from a server on the loopback address."""

import gzip
import hashlib
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import sccbench
from sccbench.datasets import download, fetch
from sccbench.datasets.registry import read_registry
from tests.helpers import cli, counts, edge_set, scc, wait_until
from tests.loopback import Reply

RING = "".join(f"{v} {(v + 1) % 500}\n" for v in range(500)).encode()
PACKED = gzip.compress(RING)
COUNTS = {"vertices": 500, "lines": 500}


@pytest.fixture(autouse=True)
def naps(monkeypatch):
    taken = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=taken.append, time=time.time))
    return taken


@pytest.fixture
def serve(host, register):
    return lambda *replies, **fields: register(ring={"url": host.serve("/g.txt.gz", *replies)} | COUNTS | fields)


def assert_cached():
    assert edge_set(sccbench.load("RING")) == {(v, (v + 1) % 500) for v in range(500)}
    assert [path.name for path in Path("cache/datasets").iterdir()] == ["ring.npz"]


def refusal(*options):
    message = cli("fetch", "ring", *options, status=1).stderr
    assert not Path("cache/datasets/ring.npz").exists()
    return message


def ranges(host):
    return [headers.get("Range") for _, headers in host.requests]


@pytest.mark.parametrize("name", read_registry().groups["small"])
def test_real_snap_downloads_have_their_published_counts(name, host, corpus):
    dataset = read_registry().datasets[name]
    cli("fetch", name, "--from", host.serve("/g", Reply((corpus / dataset.url.rpartition("/")[2]).read_bytes())))
    facts = scc(name)
    assert (facts["sccs"], facts["largest_scc"]) == (dataset.sccs, dataset.largest_scc)


def test_a_real_konect_download(host, corpus, register):
    data = (corpus / "download.tsv.dolphins.tar.bz2").read_bytes()
    register(dolphins={"url": host.serve("/d", Reply(data)), "vertices": 62, "lines": 159})
    cli("fetch", "dolphins")
    assert counts(scc("dolphins")) == [62, 318, 1, 62]


@pytest.mark.parametrize(
    "reply",
    [
        Reply(PACKED),
        Reply(RING),
        Reply(PACKED, headers={"Content-Encoding": "gzip"}),
        Reply(gzip.compress(PACKED), headers={"Content-Encoding": "gzip"}),
    ],
)
def test_transport_encodings_and_a_second_fetch(serve, host, reply):
    serve(reply)
    cli("fetch", "ring")
    cli("fetch", "ring")
    assert_cached()
    assert len(host.requests) == 1


def test_a_host_that_is_down_does_not_stop_the_next_dataset(host, register, naps):
    down = host.serve("/down", Reply(status=502))
    register(first={"url": down}, ring={"url": host.serve("/up", Reply(PACKED))})
    message = cli("fetch", "first", "ring", status=1).stderr
    assert f"{down}: HTTP 502" in message
    assert "--from" in message
    assert naps == [1, 2, 4]
    assert_cached()


def test_retry_after_is_honoured_within_reason(serve, naps):
    serve(Reply(status=429, headers={"Retry-After": 17}), Reply(status=503, headers={"Retry-After": 9999}))
    assert "asks to wait" in refusal()
    assert naps == [17]


def test_a_host_that_stalls(serve, host):
    serve(Reply(PACKED, cut=0, stall=True))
    assert "timed out" in refusal("--timeout", 0.1, "--retries", 1)
    assert len(host.requests) == 2


def test_short_bodies_are_resumed_for_as_long_as_they_bring_bytes(serve, host):
    serve(Reply(RING, cut=1000))
    cli("fetch", "ring", "--retries", 1)
    assert ranges(host) == [None, "bytes=1000-", "bytes=2000-", "bytes=3000-"]
    assert_cached()


@pytest.mark.parametrize(
    "then",
    [Reply(RING, ranges=False), Reply(RING), Reply(RING, if_range=False)],
    ids=["ignores Range", "changed", "changed unsaid"],
)
def test_a_download_restarts_when_it_cannot_be_resumed(serve, then):
    serve(Reply(RING if not then.ranges else RING[::-1], cut=1000), then)
    cli("fetch", "ring")
    assert_cached()


@pytest.mark.parametrize(("body", "resumed"), [(RING, None), (PACKED, "bytes=1000-")])
def test_with_no_validator_only_a_file_with_checksums_is_resumed(serve, host, body, resumed):
    serve(Reply(body, cut=1000, headers={"ETag": ""}), Reply(body, if_range=False, headers={"ETag": ""}))
    cli("fetch", "ring")
    assert ranges(host) == [None, resumed]
    assert_cached()


def test_a_bad_mirror_does_not_cost_the_part_that_came_from_the_first_host(serve, host):
    serve(Reply(RING, cut=1000), Reply(status=404), Reply(RING), mirrors=[host.serve("/page", Reply(b"<html>"))])
    refusal()
    cli("fetch", "ring")
    assert ranges(host)[-1] == "bytes=1000-"
    assert_cached()


def test_a_changed_registry_entry_is_fetched_again(serve):
    serve(Reply(b"1 2\n"), vertices=2, lines=1)
    cli("fetch", "ring")
    serve(Reply(PACKED))
    cli("fetch", "ring")
    assert_cached()


def test_a_body_that_is_always_short_is_never_parsed(serve):
    serve(Reply(RING, cut=1000, ranges=False))
    assert "1,000" in refusal()


def test_mirrors_are_tried_in_order_and_redirects_followed(serve, host):
    moved = host.serve("/moved", Reply(status=302, headers={"Location": host.serve("/real", Reply(PACKED))}))
    serve(Reply(status=404), mirrors=[host.serve("/wrong", Reply(b"1 2\n")), moved, host.address + "/unused"])
    cli("fetch", "ring")
    assert [path for path, _ in host.requests] == ["/g.txt.gz", "/wrong", "/moved", "/real"]
    assert_cached()


def test_a_proxy_from_the_environment_is_used(host, register, monkeypatch):
    url = host.address + "/behind"
    host.serve(url, Reply(PACKED))  # only a request made through a proxy has the whole URL for its path
    register(ring={"url": url})
    for name, value in (("http_proxy", host.address), ("no_proxy", ""), ("NO_PROXY", "")):
        monkeypatch.setenv(name, value)
    cli("fetch", "ring")
    assert_cached()


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"<html><body>Sign in</body></html>", "web page"),
        (PACKED[:-9], "cut short"),
        (b"1 2\n", "2 vertices and 1 edge lines, but ring is published with 500"),
    ],
)
def test_a_wrong_download_is_not_cached_but_kept_unless_it_is_a_page(serve, body, message):
    serve(Reply(body))
    said = refusal()
    assert message in said
    assert not list(Path("cache/datasets").iterdir())
    assert [Path(path).read_bytes() for path in re.findall(r"kept at (\S+),", said)] == (
        [] if b"html" in body else [body]
    )
    cli("cache", "remove", "--all")
    assert not list(Path("cache").glob("kept/*"))


@pytest.mark.parametrize("page", [b"<html>Sign in</html>", b'{"error": "busy"}'])
def test_a_resume_that_meets_an_error_page_keeps_the_part(serve, host, page):
    serve(Reply(RING, cut=3400), Reply(page), Reply(RING))
    assert "3,400 bytes that came earlier are kept" in refusal()
    cli("fetch", "ring")
    assert ranges(host)[-1] == "bytes=3400-"
    assert_cached()


@pytest.mark.parametrize(("body", "resumable"), [(PACKED, True), (RING, True), (PACKED, False)])
def test_a_body_with_no_length_that_is_cut_short_is_tried_again(serve, host, body, resumable):
    replies = (Reply(body, cut=cut, length=False, ranges=resumable) for cut in (1000, None))
    serve(*replies, vertices=None, lines=None)
    cli("fetch", "ring")
    assert ranges(host)[:3] == [None, "bytes=1000-", "bytes=1000-"]
    assert_cached()


def test_a_missing_certificate_file_is_named(host, register, monkeypatch):
    register(ring={"url": host.address.replace("http", "https") + "/g"})
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "nowhere.pem")
    assert "nowhere.pem. Correct or unset REQUESTS_CA_BUNDLE" in refusal()


def test_a_mirror_may_have_counts_of_its_own(serve, host):
    mirror = {"url": host.serve("/m", Reply(RING + b"0 1\n")), "lines": 501}
    serve(Reply(status=404), mirrors=[mirror])
    assert "edition" in cli("fetch", "ring").stderr
    assert "cached already" in cli("fetch", "ring").stderr
    assert_cached()


@pytest.mark.parametrize("change", [{"read": {"undirected": True}}, {"orient": 1}, {"lines": 7}])
def test_a_graph_whose_registry_entry_has_changed_is_not_used(serve, change):
    serve(Reply(PACKED))
    cli("fetch", "ring")
    serve(Reply(PACKED), **change)
    assert "Run: sccbench fetch ring" in cli("scc", "ring", status=1).stderr


@pytest.mark.parametrize(("fields", "doubted"), [(COUNTS, False), ({"lines": None}, True)])
def test_what_a_faulty_reader_cached_is_fetched_again_unless_counts_vouch_for_it(
    serve, host, monkeypatch, fields, doubted
):
    serve(Reply(PACKED), **fields)
    with monkeypatch.context() as patch:
        patch.setattr(fetch, "READER_VERSION", None)
        cli("fetch", "ring")
    assert ("should be fetched again" in cli("scc", "ring").stderr) == doubted
    cli("fetch", "ring")
    assert len(host.requests) == 1 + doubted


def test_counts_decide_over_checksums(serve):
    serve(Reply(PACKED), sha256="a" * 64, vertices=None, lines=None)
    assert hashlib.sha256(PACKED).hexdigest() in refusal()
    serve(Reply(PACKED), sha256="a" * 64)
    assert "checksum differs" in cli("fetch", "ring").stderr
    serve(Reply(PACKED), vertices=7, counts_unsure=True)
    assert "unsure" in cli("fetch", "ring", "--force").stderr


def test_disk_and_memory_are_checked_before_the_download(serve, host, monkeypatch):
    serve(Reply(PACKED), lines=10**15)
    assert "of disk" in refusal()
    serve(Reply(PACKED), vertices=10**12)
    assert "of memory" in refusal()
    serve(Reply(PACKED), bytes=10**9)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**8))
    assert "of disk" in refusal()
    assert not host.requests


def test_a_local_copy_is_oriented_and_left_in_place(serve):
    serve(Reply(status=404), orient=1)
    Path("copy.gz").write_bytes(PACKED)
    cli("fetch", "ring", "--from", "copy.gz")
    assert counts(scc("ring")) == [500, 500, 500, 1]
    assert Path("copy.gz").exists()


def test_a_damaged_dataset_names_the_cure_and_the_cure_works(serve):
    serve(Reply(PACKED))
    cli("fetch", "ring")
    entry = Path("cache/datasets/ring.npz")
    entry.write_bytes(entry.read_bytes()[:5000])
    assert "sccbench fetch ring" in cli("scc", "ring", status=1).stderr
    cli("fetch", "ring")
    assert_cached()


def test_after_a_kill_two_fetches_at_once_share_one_resumed_download(serve, host):
    serve(Reply(RING, cut=1500, stall=True), Reply(RING))
    command = [sys.executable, "-m", "sccbench", "fetch", "ring"]
    with subprocess.Popen(command) as doomed:
        wait_until(lambda: [path.stat().st_size for path in Path("cache").rglob("*.download")] == [1500])
        doomed.kill()
    assert "unfinished" in cli("cache").stdout
    assert [process.wait() for process in [subprocess.Popen(command) for _ in range(2)]] == [0, 0]
    assert ranges(host) == [None, "bytes=1500-"]
    assert_cached()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"ulr": "x"}, "Did you mean 'url'"),
        ({"url": "x", "vertices": "many"}, "`vertices` must be"),
        ({}, "`url` is missing"),
    ],
)
def test_a_mistake_in_a_registry_is_named(register, fields, message):
    register(mine=fields)
    assert message in cli("list", status=1).stderr
