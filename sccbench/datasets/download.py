"""Downloading one URL from a host that may be slow, down, or different from a minute ago."""

import email.utils
import json
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, astuple, dataclass
from pathlib import Path

import requests
import urllib3

from sccbench.datasets.provenance import Delivery
from sccbench.errors import SccbenchError
from sccbench.support.escaping import without_credentials
from sccbench.support.files import write_text
from sccbench.support.host import require_space
from sccbench.support.progress import bar, log

_CHUNK_BYTES = 1 << 20
_TRANSIENT = {408, 425, 429, 500, 502, 503, 504}
_WEB_PAGES = ("text/html", "application/xhtml+xml")
_PROXY_REFUSES = (
    "the proxy asks for credentials (HTTP 407), which are missing or wrong. "
    "Put USER:PASSWORD@ before its host name in HTTP_PROXY and HTTPS_PROXY"
)
_LONGEST_WAIT = 120  # seconds; a host that asks for more is as good as down


@dataclass(frozen=True)
class RetryPolicy:
    timeout: float = 30  # seconds of silence
    retries: int = 3  # in a row that bring no new bytes
    backoff: float = 1  # seconds before the first retry; doubled each time


@dataclass(kw_only=True)
class _Version:
    """What a host said of a file."""

    url: str
    total: int | None = None
    etag: str | None = None
    modified: str | None = None
    encoding: str | None = None
    media_type: str | None = None

    @property
    def validator(self) -> str | None:
        """For `If-Range`, which takes no weak tag."""
        return self.etag if self.etag and not self.etag.startswith("W/") else self.modified

    def contradicts(self, other: "_Version") -> bool:
        pairs = zip(astuple(self), astuple(other), strict=True)
        return any(ours is not None and theirs is not None and ours != theirs for ours, theirs in pairs)


class DownloadError(SccbenchError):
    """This URL failed; a mirror may not."""


class NotFound(DownloadError):
    """The host has no such file."""


class Forbidden(DownloadError):
    """The host does not serve this client."""


class _TryAgain(Exception):
    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


def discard(target: Path) -> None:
    target.unlink(missing_ok=True)
    _record_of(target).unlink(missing_ok=True)


def restore(target: Path) -> int:
    """Bring back the part that a new start replaced, if there is one. Returns its size."""
    if not _spare_of(target).exists():
        return 0
    _move(_spare_of(target), target)
    return _size(target)


def download(url: str, target: Path, patience: RetryPolicy) -> Delivery:
    """Make `target` the whole body of `url`. On failure it keeps what arrived, for a later call to resume."""
    failures, furthest = 0, _size(target)
    while True:
        try:
            has_known_end, version = _attempt(url, target, patience.timeout), _recorded(target)
            is_html = version is not None and version.media_type in _WEB_PAGES
            return Delivery(has_known_end, is_labelled_html=is_html, is_compressed=_has_checksums(target))
        except _TryAgain as trouble:
            failures = 1 if _size(target) > furthest else failures + 1
            furthest = max(furthest, _size(target))
            if trouble.wait > _LONGEST_WAIT:
                raise DownloadError(f"{trouble}, and the host asks to wait {trouble.wait:.0f} s") from None
            if failures > patience.retries:
                raise DownloadError(str(trouble)) from None
            wait = max(trouble.wait, min(patience.backoff * 2 ** (failures - 1), _LONGEST_WAIT))
            log.info("%s: %s; trying again in %.0f s", url, trouble, wait)
            time.sleep(wait)


def _size(target: Path) -> int:
    return target.stat().st_size if target.exists() else 0


def _record_of(target: Path) -> Path:
    return target.with_name(f"{target.name}.json")


def _spare_of(target: Path) -> Path:
    return target.with_name(f"{target.name}.earlier")


def _move(source: Path, target: Path) -> None:
    source.replace(target)
    if _record_of(source).exists():
        _record_of(source).replace(_record_of(target))


def _start_afresh(target: Path, version: _Version) -> None:
    """The part is only set aside, since the new body may turn out to be an error page."""
    with _writing(target):
        if _size(target) > _size(_spare_of(target)):
            _move(target, _spare_of(target))
        discard(target)
    write_text(_record_of(target), json.dumps(asdict(version)))


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SccbenchError(f"cannot write {target}: {error.strerror}. The next fetch resumes from here.") from error


def _recorded(target: Path) -> _Version | None:
    """Which version of which URL the bytes in `target` belong to."""
    try:
        return _Version(**json.loads(_record_of(target).read_text()))
    except (OSError, ValueError, TypeError):
        return None


def _has_checksums(target: Path) -> bool:
    """Whether it is compressed, so that two versions cannot be joined unnoticed even if the host tells none apart."""
    with target.open("rb") as file:
        return file.read(4).startswith((b"\x1f\x8b", b"BZh", b"\xfd7zX", b"PK\x03\x04", b"\x28\xb5\x2f\xfd"))


def _request_headers(target: Path, known: _Version, have: int) -> dict[str, str]:
    headers = {"Accept-Encoding": "identity"}
    if have and known.validator:
        headers |= {"Range": f"bytes={have}-", "If-Range": known.validator}
    elif have and _has_checksums(target):
        headers["Range"] = f"bytes={have}-"
    return headers


def _attempt(url: str, target: Path, timeout: float) -> bool:
    known, have = _recorded(target), _size(target)
    if known is None or without_credentials(known.url) != without_credentials(url):
        known, have = _Version(url=url), 0
    known.url = without_credentials(url)
    if have and have == known.total:
        return True
    try:
        with requests.get(url, headers=_request_headers(target, known, have), stream=True, timeout=timeout) as response:
            if response.status_code == 416 and have and known.total is None:
                return True
            _check_status(response, target)
            version = _version(url, response)
            if response.status_code == 206:
                right_part = response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
                if version.contradicts(known) or not right_part:
                    discard(target)
                    raise _TryAgain("the file changed, or the host sent the wrong part of it")
            else:
                have = 0
                _start_afresh(target, version)
            _receive(response, target, have, version.total)
            has_marked_end = version.total is not None or response.raw.chunked
        return has_marked_end or _confirm_end(url, _size(target), timeout)
    except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
        raise _TryAgain(f"timed out after {timeout:g} s of silence") from error
    except (requests.exceptions.SSLError, requests.TooManyRedirects, ValueError) as error:
        raise DownloadError(str(error)) from error
    except requests.ConnectionError as error:
        if "Tunnel connection failed: 407" in str(error):
            raise DownloadError(_PROXY_REFUSES) from error
        cause = re.search(r"\[Errno -?\d+\] ([^'\"()]+)", str(error))
        through = " through the proxy" if isinstance(error, requests.exceptions.ProxyError) else ""
        raise _TryAgain(f"cannot connect{through}" + (f": {cause[1]}" if cause else "")) from error
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise _TryAgain(f"the connection broke after {_size(target):,} bytes") from error
    except OSError as error:  # from this machine's settings, before any request
        settings = [
            name for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE") if os.environ.get(name, "\0") in str(error)
        ]
        cure = f" Correct or unset {settings[0]}." if settings else ""
        raise SccbenchError(f"cannot ask for {url}: {error}.{cure}") from error


def _confirm_end(url: str, size: int, timeout: float) -> bool:
    """Ask for what follows a body that came with no length."""
    headers = {"Accept-Encoding": "identity", "Range": f"bytes={size}-"}
    with requests.get(url, headers=headers, stream=True, timeout=timeout) as response:
        if response.status_code == 206 and response.raw.read(1):
            raise _TryAgain(f"the body ended early, after {size:,} bytes")
        return response.status_code in (206, 416)


def _check_status(response: requests.Response, target: Path) -> None:
    status = f"HTTP {response.status_code} {response.reason or ''}".strip()
    if response.status_code == 416:
        discard(target)
        raise _TryAgain(status)
    if response.status_code in _TRANSIENT:
        raise _TryAgain(status, _seconds_to_wait(response.headers.get("Retry-After", "").strip()))
    if response.status_code == 407:
        raise DownloadError(_PROXY_REFUSES)
    if response.status_code == 403:
        raise Forbidden(status)
    if response.status_code in (404, 410):
        raise NotFound(status)
    if response.status_code not in (200, 206):
        raise DownloadError(status)


def _seconds_to_wait(retry_after: str) -> float:
    if retry_after.isdecimal():
        return int(retry_after)
    date = email.utils.parsedate_tz(retry_after)
    return email.utils.mktime_tz(date) - time.time() if date else 0


def _version(url: str, response: requests.Response) -> _Version:
    headers = response.headers
    total = headers.get("Content-Range" if response.status_code == 206 else "Content-Length", "").rpartition("/")[2]
    # A gzip transport encoding is kept as it comes, since the reader peels any gzip layer; that keeps Range usable.
    encoding = headers.get("Content-Encoding", "identity").lower()
    if encoding not in ("identity", "gzip", "x-gzip"):
        raise DownloadError(f"the host sent it with the unrequested encoding {encoding!r}")
    return _Version(
        url=without_credentials(url),
        total=int(total) if total.isdecimal() else None,
        etag=headers.get("ETag"),
        modified=headers.get("Last-Modified"),
        encoding=encoding,
        media_type=headers.get("Content-Type", "").partition(";")[0].strip().lower() or None,
    )


def _receive(response: requests.Response, target: Path, have: int, total: int | None) -> None:
    require_space(target.parent, (total or have) - have, "the download")
    shown = bar(response.url.rpartition("/")[2], total, initial=have, unit="B", unit_scale=True)
    with _writing(target):
        file = target.open("ab", buffering=0)
    with shown, file:
        while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=False):
            shown.update(len(chunk))
            with _writing(target):
                while chunk:
                    chunk = chunk[file.write(chunk) :]
    if total is not None and _size(target) != total:
        raise _TryAgain(f"the body ended after {_size(target):,} of {total:,} bytes")
