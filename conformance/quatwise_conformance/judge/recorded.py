"""For editors that cannot be piped: write all requests now, and grade the replies later.

The convention is unknown when the requests are written, so they hold each case in every one.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from quatwise.exchange.decoding import decode

from ..errors import QuatwiseError
from ..spec.convention import conventions
from ..transport import protocol
from ..transport.implementation import Implementation
from ..transport.protocol import Replies, Requests
from . import probes
from .detect import operations_to_probe
from .plan import Plan

_MOST_BYTES = 256 * 2**20


def requests(plan: Plan) -> list[Requests]:
    if plan.random:
        raise QuatwiseError(
            "--random needs a live implementation, not a file of requests or replies"
        )
    unit, non_unit = probes.requests(operations_to_probe(plan.operations))
    blocks = [*unit.values(), *non_unit.values()]
    for operation, batch in plan.batches.items():
        every = conventions(operation.choices, angle_mistake=(None,), slerp_path=("short",))
        blocks += [Requests(operation, operation.encode(batch.arguments, c)) for c in every]
    return blocks


class Recorded(Implementation):
    def __init__(self, path: Path, plan: Plan) -> None:
        self.name = str(path)
        blocks = requests(plan)
        try:
            if path.stat().st_size > _MOST_BYTES:
                raise QuatwiseError(f"{path}: larger than the limit of {_MOST_BYTES // 2**20} MiB")
            lines = protocol.reply_lines(decode(path.read_bytes()))
        except OSError as error:
            raise QuatwiseError(f"{path}: cannot read the replies: {error.strerror}") from None
        if len(lines) != (wanted := protocol.count(blocks)):
            raise QuatwiseError(
                f"{path} has {len(lines)} replies (lines that start with '= ') for {wanted} "
                "requests. Use the same Quatwise, --cases and --only as for --write-requests."
                + (
                    f"\nNo reply to {protocol.describe(blocks, len(lines))}"
                    if len(lines) < wanted
                    else ""
                )
            )
        try:
            answers = protocol.read(blocks, lines)
        except protocol.GarbledReplyError as error:
            raise QuatwiseError(f"{path}: {error}") from None
        self.known = {
            (block.operation, (request + 0.0).tobytes()): (replies, row)
            for block, replies in zip(blocks, answers, strict=True)
            for row, request in enumerate(block.rows)
        }

    def ask(self, blocks: Sequence[Requests]) -> list[Replies]:
        answers = [Replies.blank(block) for block in blocks]
        for block, answer in zip(blocks, answers, strict=True):
            for row, request in enumerate(np.ascontiguousarray(block.rows)):
                key = block.operation, (request + 0.0).tobytes()
                if key not in self.known:  # a simpler example or a baseline's input
                    answer.unsupported[row] = True
                    continue
                replies, place = self.known[key]
                answer.rows[row], answer.unsupported[row] = (
                    replies.rows[place],
                    replies.unsupported[place],
                )
                if place in replies.errors:
                    answer.errors[row] = replies.errors[place]
        return answers
