"""Taking in the shots that an earlier command left with a machine, from the folder alone."""

import dataclasses

import numpy as np

from cirqcool.backends.base import JobsPending, Remote
from cirqcool.backends.engine import EngineBackend
from cirqcool.counts import Counts, Record
from cirqcool.errors import IncompleteRun
from cirqcool.planning.stage import Order
from cirqcool.progress import Progress
from cirqcool.runs.first_release import recover_orders
from cirqcool.runs.manifest import Round
from cirqcool.runs.order_files import read_order, write_order
from cirqcool.runs.store import Folder

#: Where lost shots cannot be taken again, every quantity needs this share of its circuits. With
#: fewer, the luck of which ones came is most of the error.
_LEAST_SHARE = 0.5


def store_orders(folder: Folder, round_: Round, orders: list[Order]) -> None:
    """Keep a round's orders, before any of them leaves."""
    for order in orders:
        write_order(folder.order_file(order.request.name), order)
    round_["orders_stored"] = True


def collect_pending(folder: Folder, backend: Remote, progress: Progress) -> None:
    """Complete every round that has been ordered, or raise `IncompleteRun`."""
    for stage, entry in enumerate(list(folder.manifest.stages)):
        for number, round_ in enumerate(list(entry.rounds)):
            lacking = [name for name in round_["requests"] if not folder.get(name)]
            if not lacking:
                continue
            if round_.get("orders_stored"):
                orders = {name: read_order(folder.order_file(name)) for name in lacking}
                requests = [order.request for order in orders.values()]
                for request, counts in backend.sample(requests, progress):
                    folder.add(request.name, orders[request.name].record(counts))
                continue
            assert isinstance(backend, EngineBackend)  # format 1 knew no other machine
            if backend.holds(lacking) or len(lacking) < len(round_["requests"]):
                recovered = recover_orders(folder.manifest, stage, number, backend.identities())
                _collect_first_release(folder, backend, recovered, progress)
            else:  # nothing of it was sent, so it can be planned anew
                _forget_last_round(folder)
            if not folder.manifest.stages or folder.manifest.stages[-1].plan["pilot"]:
                backend.name_a_configuration()  # the next stage is compiled for that one


def _forget_last_round(folder: Folder) -> None:
    stages = folder.manifest.stages
    stages[-1].rounds.pop()
    if not stages[-1].rounds:
        stages.pop()
    folder.save()


def _collect_first_release(
    folder: Folder, backend: EngineBackend, orders: list[Order], progress: Progress
) -> None:
    """Collect jobs whose circuits were not stored, and so cannot be sent again."""
    named = {order.request.name: order for order in orders}
    requests = [order.request for name, order in named.items() if not folder.get(name)]
    try:
        for request, counts in backend.collect(requests, progress):
            folder.add(request.name, named[request.name].record(counts))
    except IncompleteRun as shortfall:
        if not backend.may_give_up(named):
            if isinstance(shortfall, JobsPending):
                raise
            raise IncompleteRun(
                f"{shortfall}\nAn earlier release made these jobs without storing their circuits, "
                "so none can be sent again. Once none is waiting, that command finishes with the "
                "shots that came, or plans the stage anew if they are too few."
            ) from None
        _close(folder, backend, orders)


def _close(folder: Folder, backend: EngineBackend, orders: list[Order]) -> None:
    """End the last round with the shots that came, or give it up if they are too few."""
    entry = folder.manifest.stages[-1]
    round_ = entry.rounds[-1]
    came = {order.request.name: backend.received(order.request) for order in orders}
    shares = _shares_that_came(orders, came)
    # A later round's circuits are added to those of the first, with no weights of their own.
    if min(shares.values()) < _LEAST_SHARE or len(entry.rounds) > 1:
        for name in came:
            folder.discard(name)
        backend.abandon(came)
        _forget_last_round(folder)
        return
    for order in orders:
        name = order.request.name
        folder.discard(name)
        if came[name].shots.any():
            folder.add(name, _thinned(order, came[name], shares[name]))
        else:
            del round_["requests"][name]
    lost = sum(int((o.request.shots - came[o.request.name].shots).sum()) for o in orders)
    round_["resources"]["shots"] -= lost
    entry.warnings.append(
        f"{lost:,} shots of jobs from an earlier release never came, and could not be taken "
        "again. The result is from the rest."
    )
    folder.save()


def _shares_that_came(orders: list[Order], came: dict[str, Counts]) -> dict[str, float]:
    """For each request, the share that came of all circuits that measure the same quantity."""
    shares = {}
    for order in orders:
        alike = [came[o.request.name].shots for o in orders if o.meaning == order.meaning]
        shots = np.concatenate(alike)
        shares[order.request.name] = float(np.mean(shots > 0))
    return shares


def _thinned(order: Order, counts: Counts, share: float) -> Record:
    """The record of the circuits that came, each standing in for its share of the lost ones.

    Jobs hold a random choice of circuits, so each came with the same chance.
    """
    record, came = order.record(counts), counts.shots > 0
    return dataclasses.replace(
        record,
        times=record.times[came],
        tails=record.tails[came],
        expected=record.expected[came],
        counts=Counts(counts.histogram[:, came]),
        chance=np.full(np.count_nonzero(came), share),
    )
