"""A small client for PostgreSQL's protocol 3, which shows tests every message that the server sends."""

import select
import socket
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

TIMEOUT_S = 60
PROTOCOL_3 = 3 << 16
CANCEL_REQUEST = 80877102


def string(text: str | bytes) -> bytes:
    return (text.encode() if isinstance(text, str) else text) + b"\0"


def message(kind: str, body: bytes = b"") -> bytes:
    return kind.encode() + struct.pack("!i", len(body) + 4) + body


def packet(code: int, body: bytes = b"") -> bytes:
    return struct.pack("!ii", len(body) + 8, code) + body


def startup(parameters: dict[str, str], version: int = PROTOCOL_3) -> bytes:
    return packet(version, b"".join(string(name) + string(value) for name, value in parameters.items()) + b"\0")


def counted(code: str, numbers: Sequence[int]) -> bytes:
    return struct.pack(f"!H{len(numbers)}{code}", len(numbers), *numbers)


def fields(values: Sequence[bytes | None]) -> bytes:
    """A row as Bind, DataRow and binary COPY have it."""
    sized = (struct.pack("!i", -1) if value is None else struct.pack("!i", len(value)) + value for value in values)
    return struct.pack("!H", len(values)) + b"".join(sized)


def query(sql: str | bytes) -> bytes:
    return message("Q", string(sql))


def parse(sql: str, name: str = "", types: Sequence[int] = ()) -> bytes:
    return message("P", string(name) + string(sql) + counted("I", types))


def bind(
    values: Sequence[bytes | None] = (),
    statement: str = "",
    portal: str = "",
    formats: Sequence[int] = (),
    result_formats: Sequence[int] = (),
) -> bytes:
    names = string(portal) + string(statement)
    return message("B", names + counted("h", formats) + fields(values) + counted("h", result_formats))


def describe(kind: str, name: str = "") -> bytes:
    return message("D", kind.encode() + string(name))


def execute(portal: str = "", limit: int = 0) -> bytes:
    return message("E", string(portal) + struct.pack("!i", limit))


def close(kind: str, name: str = "") -> bytes:
    return message("C", kind.encode() + string(name))


SYNC = message("S")
FLUSH = message("H")
COPY_DONE = message("c")


class Message(NamedTuple):
    kind: str
    body: bytes

    def diagnostic(self) -> dict[str, str]:
        """The fields of an error or notice, by their one-letter codes."""
        return {chr(part[0]): part[1:].decode(errors="replace") for part in self.body.split(b"\0") if part}

    def row(self) -> list[bytes | None]:
        values: list[bytes | None] = []
        at = 2
        while at < len(self.body):
            (size,) = struct.unpack_from("!i", self.body, at)
            values.append(None if size < 0 else self.body[at + 4 : at + 4 + size])
            at += 4 + max(size, 0)
        return values


@dataclass
class Answer:
    """The messages up to ReadyForQuery."""

    messages: list[Message] = field(default_factory=list)

    def of_kind(self, kind: str) -> list[Message]:
        return [each for each in self.messages if each.kind == kind]

    @property
    def kinds(self) -> str:
        return "".join(each.kind for each in self.messages)

    @property
    def error(self) -> dict[str, str]:
        return next((each.diagnostic() for each in self.of_kind("E")), {})

    @property
    def rows(self) -> list[list[str | None]]:
        return [[None if value is None else value.decode() for value in each.row()] for each in self.of_kind("D")]

    @property
    def tags(self) -> list[str]:
        return [each.body[:-1].decode() for each in self.of_kind("C")]

    @property
    def parameters(self) -> dict[str, str]:
        pairs = (each.body.decode().split("\0") for each in self.of_kind("S"))
        return {name: value for name, value, _ in pairs}

    @property
    def status(self) -> str:
        return self.messages[-1].body.decode()


class ServerError(Exception):
    def __init__(self, diagnostic: dict[str, str]) -> None:
        super().__init__(f"{diagnostic['C']}: {diagnostic['M']}")
        self.state = diagnostic["C"]


class Client:
    """A connection to a loopback port, or to the path of a Unix socket."""

    def __init__(self, address: int | str) -> None:
        self.address = address
        self.socket = socket.socket(socket.AF_INET if isinstance(address, int) else socket.AF_UNIX)
        self.socket.settimeout(TIMEOUT_S)
        try:
            self.socket.connect(("127.0.0.1", address) if isinstance(address, int) else address)
        except OSError:
            self.socket.close()
            raise
        if isinstance(address, int):
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.unread = bytearray()
        self.pid = self.secret = 0
        self.greeting = Answer()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.socket.close()

    def log_in(self, database: str = "postgres", **parameters: str) -> Self:
        self.greeting = self.ask(startup({"user": "postgres", "database": database, **parameters}))
        if self.greeting.error:
            self.close()
            raise ServerError(self.greeting.error)
        self.pid, self.secret = struct.unpack("!ii", self.greeting.of_kind("K")[0].body)
        return self

    def send(self, *messages: bytes) -> None:
        self.socket.sendall(b"".join(messages))

    def has_input(self) -> bool:
        return bool(self.unread or select.select([self.socket], [], [], 0)[0])

    def receive_bytes(self, size: int) -> bytes:
        while len(self.unread) < size:
            piece = self.socket.recv(1 << 16)
            if not piece:
                raise ConnectionError("the server closed the connection")
            self.unread += piece
        taken = bytes(self.unread[:size])
        del self.unread[:size]
        return taken

    def receive(self) -> Message:
        kind, size = struct.unpack("!ci", self.receive_bytes(5))
        return Message(kind.decode(), self.receive_bytes(size - 4))

    def answer(self, until: str = "Z") -> Answer:
        """Reads up to a message of one of these kinds, or a fatal error."""
        answer = Answer()
        while True:
            answer.messages.append(last := self.receive())
            if last.kind in until or (last.kind == "E" and last.diagnostic()["V"] == "FATAL"):
                return answer

    def ask(self, *messages: bytes) -> Answer:
        self.send(*messages)
        return self.answer()

    def run(self, sql: str) -> Answer:
        """Runs a statement that has to succeed."""
        answer = self.ask(query(sql))
        if answer.error:
            raise ServerError(answer.error)
        return answer

    def is_firn(self) -> bool:
        return not self.ask(query("SHOW firn.execution")).error

    def cancel(self, secret: int | None = None) -> None:
        """Returns when the server has dealt with the request."""
        with Client(self.address) as other:
            other.send(packet(CANCEL_REQUEST, struct.pack("!ii", self.pid, self.secret if secret is None else secret)))
            other.socket.recv(1)
