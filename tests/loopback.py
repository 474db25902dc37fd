"""A web host on this machine that misbehaves on request."""

import contextlib
import threading
import zlib
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut: int | None = None  # send only this many bytes
    stall: bool = False  # and then keep the connection open
    ranges: bool = True
    if_range: bool = True
    length: bool = True


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, dict(self.headers)))
        replies = self.server.routes.get(self.path, [Reply(status=404)])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        status, body, headers = reply.status, reply.body, {"ETag": f'"{zlib.crc32(reply.body)}"'}
        current = not reply.if_range or self.headers.get("If-Range") == headers["ETag"]
        if "Range" in self.headers and status == 200 and reply.ranges and current:
            start = int(self.headers["Range"].removeprefix("bytes=").rstrip("-"))
            headers["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
            status, body = 206 if start < len(body) else 416, body[start:]
        self.send_response(status)
        if reply.length:
            headers["Content-Length"] = len(body)
        for name, value in (headers | reply.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        with contextlib.suppress(OSError):
            self.wfile.write(body[: reply.cut])
        if reply.stall:
            self.server.closing.wait(60)

    do_CONNECT = do_GET  # as a proxy is asked for a tunnel

    def log_message(self, *_):
        pass


class Host(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.routes, self.requests, self.closing = {}, [], threading.Event()
        self.address = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def serve(self, path, *replies):
        """Answer with each reply in turn, and with the last from then on."""
        self.routes[path] = list(replies)
        return self.address + path

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()
