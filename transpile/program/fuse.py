"""Merging each exchange into a neighbouring exchange or carry on the same pair."""

from dataclasses import replace

from transpile.program.blocks import Block


def fuse(blocks: list[Block]) -> list[Block]:
    """An exchange on (a, b) commutes with a carry on (h, a, b), and rides on it for nothing."""
    merged: list[Block | None] = []
    latest: dict[int, int] = {}
    for block in blocks:
        place = _neighbour_on_pair(block, latest)
        earlier = None if place is None else merged[place]
        if place is not None and earlier and set(earlier.qubits[-2:]) == set(block.qubits[-2:]):
            if block.kind == "exchange" and earlier.kind not in ("gates", "phase"):
                merged[place] = _with_exchange(earlier, block)
                continue
            if block.kind == "carry" and earlier.kind in ("exchange", "split"):
                merged[place] = None
                block = _with_exchange(block, earlier)
        latest.update(dict.fromkeys(block.qubits, len(merged)))
        merged.append(block)
    return [block for block in merged if block]


def _neighbour_on_pair(block: Block, latest: dict[int, int]) -> int | None:
    if block.kind not in ("exchange", "carry"):
        return None
    a, b = block.qubits[-2:]
    return latest.get(a) if latest.get(a) == latest.get(b) else None


def _with_exchange(host: Block, exchange: Block) -> Block:
    angle = exchange.angles[0] * (1.0 if exchange.qubits == host.qubits[-2:] else -1.0)
    sources = tuple(sorted(host.sources + exchange.sources))
    if host.kind == "carry":
        return replace(host, kind="fused", angles=(angle, *host.angles), sources=sources)
    return replace(host, angles=(host.angles[0] + angle, *host.angles[1:]), sources=sources)
