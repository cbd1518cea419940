"""Usage: compare_replies.py RELEASED NOW SLACK_US|''
Fails unless the "<" lines of NOW would have served the released host as those of RELEASED did."""

import sys
import zlib
from dataclasses import dataclass

STATUS, INFO, READS = 1, 2, 3
FAULTS, REJECTED, STARTED = 0x3F, 0x80, 0x100
# How far the engine's progress may be from the released one's. Waits for FR need more.
SLACK_SHARE = 0.1
SLACK_US = int(sys.argv[3] or 3000)


@dataclass
class Reply:
    time_us: int
    kind: int
    token: int
    note: int
    body: bytes

    def word(self, index: int) -> int:
        return int.from_bytes(self.body[3 * index : 3 * index + 3], "little")

    def timeless(self) -> tuple[object, ...]:
        """What does not depend on the moment, nor on features that came later."""
        if self.kind == STATUS:
            return "status", self.token, "rejected", self.word(0) & REJECTED, "accepted", self.word(1)
        if self.kind == INFO:
            return "info", self.token, self.body[0], self.body[1] & 0x0F, self.body[2:].hex()
        return "reads", self.token, self.body.hex()


def read_replies(path: str) -> list[Reply]:
    stream = b""
    times_us: list[int] = []
    with open(path, encoding="ascii") as lines:
        for _, time_us, digits in (line.split() for line in lines if line.startswith("<")):
            stream += bytes.fromhex(digits)
            times_us += [int(time_us)] * (len(stream) - len(times_us))
    replies: list[Reply] = []
    read_bytes = 0
    start = -1
    while (start := stream.find(b"LB", start + 1)) >= 0:
        reply = stream[start:]
        end = 6 + (read_bytes if reply[2:3] == bytes([READS]) else 9)
        if zlib.crc32(reply[:end]).to_bytes(4, "little") == reply[end : end + 4]:
            token = int.from_bytes(reply[3:5], "little") & 0xFFF
            replies.append(Reply(times_us[start], reply[2], token, reply[5], reply[6:end]))
            read_bytes = 1 << reply[12] if reply[2] == INFO else read_bytes
    return replies


def progress(statuses: list[Reply]) -> list[tuple[int, int]]:
    """For each status: how often `released` has gone back, at a stop or a wrap, and its value."""
    steps = [(0, 0)]
    for status in statuses:
        laps, released = steps[-1]
        steps.append((laps + (status.word(2) < released), status.word(2)))
    return steps[1:]


def outcome(statuses: list[Reply]) -> tuple[object, ...]:
    last = statuses[-1]
    faults = sorted({status.word(0) & FAULTS for status in statuses})
    return "faults", faults, "started", last.word(0) & STARTED, "note", last.note, last.word(2)


def require_same(what: str, released: object, now: object) -> None:
    if released != now:
        sys.exit(f"{what} was {released}, and is now {now}")


def require_same_pace(released: list[Reply], now: list[Reply]) -> None:
    marks = list(zip((status.time_us for status in released), progress(released)))
    for then, status, step in zip(released, now, progress(now)):
        early_us = then.time_us * (1 - SLACK_SHARE) - SLACK_US
        late_us = status.time_us * (1 + SLACK_SHARE) + SLACK_US
        least = max((mark for time_us, mark in marks if time_us <= early_us), default=step)
        most = min((mark for time_us, mark in marks if time_us >= late_us), default=step)
        if step < least or step > most:
            sys.exit(f"at {status.time_us} us the engine is at {step}, outside {least} to {most}")


def main() -> None:
    released, now = map(read_replies, sys.argv[1:3])
    for index, (then, reply) in enumerate(zip(released, now)):
        require_same(f"reply {index}", then.timeless(), reply.timeless())
    require_same("the number of replies", len(released), len(now))
    released, now = ([reply for reply in each if reply.kind == STATUS] for each in (released, now))
    require_same("the outcome", outcome(released), outcome(now))
    require_same_pace(released, now)


main()
