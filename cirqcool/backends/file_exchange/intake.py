"""Taking counts from the inbox into the ledger, so that none is counted twice.

A circuit's counts come from one delivery, and two are never added up: the second may be a copy of
the first, or may contain it. Once a circuit has its shots it keeps them. Until then, a delivery
with more shots replaces what it has.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from cirqcool.backends.base import Request
from cirqcool.backends.file_exchange.inbox import BitOrder, Delivery, Inbox
from cirqcool.backends.file_exchange.ledger import Ledger, Shipment
from cirqcool.errors import InputError
from cirqcool.family import Family

#: A message names this many circuits, and counts the rest.
_NAMED = 5


def take_in(inbox: Inbox, ledger: Ledger, requests: Mapping[str, Request]) -> None:
    """Store what the inbox has for these requests. What is unusable joins `inbox.faults`."""
    shipments = {ledger.shipment_of[name].check: ledger.shipment_of[name] for name in requests}
    orders = {check: _bit_orders(inbox, ledger, s) for check, s in shipments.items()}
    changed = set()
    for name, deliveries in inbox.deliveries.items():
        located = ledger.locate(name)
        if located is None:
            continue
        request, place = located
        if request not in requests:
            continue
        sheet, shipment = ledger.sheet(request), ledger.shipment_of[request]
        for delivery in deliveries:
            has = sheet.histogram[place].sum()
            if has >= sheet.asked[place] or has >= delivery.shots:
                continue
            try:
                order = _order_of(delivery, shipment, orders[shipment.check])
                if order is not None:
                    sheet.histogram[place] = _tally(delivery, requests[request].family, order)
                    sheet.digests[place] = delivery.digest
                    changed.add(request)
            except InputError as error:
                inbox.faults.append(str(error))
    for request in changed:
        ledger.store(request, ledger.sheet(request))


def left_out(inbox: Inbox, ledger: Ledger) -> list[str]:
    """A sentence for the repeated counts in the inbox, and one for the foreign ones."""
    checks = {shipment.check for shipment in ledger.shipments}
    repeated, foreign = [], []
    for name, deliveries in inbox.deliveries.items():
        if name in checks:
            continue
        where = f"{name} ({', '.join(dict.fromkeys(d.file for d in deliveries))})"
        located = ledger.locate(name)
        if located is None:
            foreign.append(where)
            continue
        request, place = located
        sheet = ledger.sheet(request)
        taken_before = sheet.histogram[place].any() and sheet.digests[place] != deliveries[0].digest
        if len(deliveries) > 1 or taken_before:
            repeated.append(where)
    sentences = []
    if repeated:
        sentences.append(f"Repeated counts, of which one set is used: {listed(repeated)}.")
    if foreign:
        sentences.append(f"Foreign counts, of no circuit in this run, left out: {listed(foreign)}.")
    return sentences


def listed(names: Sequence[str], separator: str = ", ") -> str:
    """The first few names, and how many more there are."""
    first = separator.join(names[:_NAMED])
    return first if len(names) <= _NAMED else f"{first}{separator}and {len(names) - _NAMED:,} more"


def _bit_orders(inbox: Inbox, ledger: Ledger, shipment: Shipment) -> dict[str, BitOrder]:
    """The order of each file that holds the check circuit. The first becomes the shipment's."""
    orders = {}
    for delivery in inbox.deliveries.get(shipment.check, []):
        try:
            orders[delivery.file] = delivery.bit_order(shipment.width)
        except InputError as error:
            inbox.faults.append(str(error))
    if shipment.order is None and orders:
        shipment.order = next(iter(orders.values()))
        ledger.save()
    return orders


def _order_of(
    delivery: Delivery, shipment: Shipment, orders: dict[str, BitOrder]
) -> BitOrder | None:
    """The order of a delivery's bits, or None while the check circuit has not come."""
    if delivery.file in orders:
        return orders[delivery.file]
    if any(order != shipment.order for order in orders.values()):
        raise InputError(
            f"The check circuit {shipment.check} came back in both orders of bits, so the order "
            f"of {delivery.file} is unknown. Add that circuit's counts to the file."
        )
    return shipment.order


def _tally(delivery: Delivery, family: Family, order: BitOrder) -> np.ndarray:
    bits = delivery.bits(len(family.qubits), order)[:, family.measured + family.verified]
    return family.tally(bits, np.array(list(delivery.counts.values())))
