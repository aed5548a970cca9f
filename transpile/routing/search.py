"""Trying regions and styles, and keeping the best plan."""

import random
from collections.abc import Sequence

import numpy as np

from transpile.devices import Device
from transpile.routing.placement import candidate_regions
from transpile.routing.plan import Move, Phase, Plan, Run
from transpile.routing.prices import SHAPE_NAMES
from transpile.routing.region import Region
from transpile.routing.router import Job, Router, Style
from transpile.synthesis.parity import Link, complete_network, couplings_of

# With `minimize="gates"`, how much deeper than the shallowest candidate the winner may be.
DEPTH_ALLOWANCE = 1.35
# The search's size, in units of about one qubit visit. Counting work, not time, keeps it seeded.
_WORK = 130_000
_STYLES = ((0.1, False), (0.5, False), (0.5, True), (3.0, True))


def best_plan(job: Job, device: Device, size: int, minimize: str, seed: int) -> Plan:
    rng = random.Random(seed)
    regions = candidate_regions(device, size, job.registers, rng)
    for region in regions:
        if region.is_complete:
            return _without_routing(job, region)
    blocks = sum(len(section.blocks) for section in job.sections)
    terms = sum(min(map(len, s.phase.coupled)) ** 2 for s in job.sections if s.phase)
    tries = _WORK * (1 + size / 24) / (blocks * (8 + size / 4) + terms + 100 * len(job.sections))
    width = int(np.clip(tries / 2, 3, 24))
    styles = _STYLES if terms else _STYLES[:2]
    # A first look at every pairing, then most of the work on those that did best.
    pairings = [(region, style) for style in styles[::2] for region in regions]
    routers = [Router(job, r, Style(*s, width, 1), rng.getrandbits(32)) for r, s in pairings]
    found = {router.route(): router for router in routers}
    for place in range(int(np.clip(tries / 12, 2, 12))):
        depth_weight, pipelined = styles[place % len(styles)]
        ranked = sorted(found, key=lambda plan: plan.size[0] + depth_weight * plan.size[1])
        leaders = list(dict.fromkeys(plan.region for plan in ranked))[:2]
        region = leaders[place // len(styles) % len(leaders)]
        style = Style(depth_weight, pipelined, width, int(np.clip(tries / 12, 1, 8)))
        router = Router(job, region, style, rng.getrandbits(32))
        found[router.route()] = router
    finalists = dict.fromkeys(_choose(list(found), goal) for goal in ("gates", "depth"))
    polished = [found[plan].polish(plan, int(np.clip(tries / 6, 2, 16))) for plan in finalists]
    return _choose([*found, *polished], minimize)


def _choose(plans: Sequence[Plan], minimize: str) -> Plan:
    shallowest = min(plans, key=lambda plan: plan.size[::-1])
    if minimize == "depth":
        return shallowest
    allowed = [plan for plan in plans if plan.size[1] <= DEPTH_ALLOWANCE * shallowest.size[1]]
    return min(allowed, key=lambda plan: plan.size)


def _without_routing(job: Job, region: Region) -> Plan:
    layout = tuple(range(region.size))
    triangle = SHAPE_NAMES.index("triangle")
    moves: list[Move] = []
    for section in job.sections:
        for block, prices in zip(section.blocks, section.prices, strict=True):
            moves.append(Run(block.qubits, prices[triangle, 0], block, triangle, 0))
        if phase := section.phase:
            options = []
            for form, qubits in enumerate(phase.coupled):
                couplings = couplings_of(phase, form, region.size)
                terms = np.count_nonzero(couplings) // 2
                one_by_one = terms * (1 if job.gateset.has_variable_angle else 2)
                options.append((one_by_one, Phase(phase, form, None, layout, layout)))
                network = complete_network(qubits, couplings, layout)
                links = sum(isinstance(step, Link) for step in network)
                options.append((links, Phase(phase, form, network, layout, layout)))
            moves.append(min(options, key=lambda option: option[0])[1])
    return Plan(region, job.gateset, layout, tuple(moves))
