"""The published decoder and the nearest-neighbour rule (Worasan, Moonsri and Saenchaiyathon, sections 4.2 and 3.1).

Customers are served in the order of their keys. A second key for each customer draws the vehicle of a route that
starts with it, so that a vector always decodes to the same plan.
"""

from dataclasses import dataclass

import numpy as np

from solver.bundle import Bundle
from solver.compiled import SLACK, Array, inlined, kernel, record, table
from solver.planners.routing.instance import (
    UNPLANNED,
    Instance,
    Span,
    follow,
    in_time,
    shift_span,
    stop_span,
    travel,
)
from solver.search.keys import Sorter, decoder, sort_keys

TRIP = record(
    load="f8", volume="f8", km="f8", duration="f8", earliest="f8", latest="f8", kind="i4", first="i4", last="i4"
)


@dataclass(frozen=True)
class RouteKeys(Bundle):
    instance: Instance
    group: Array  # Each customer's route.
    after: Array  # The next customer on that route, or -1.
    trips: Array
    spare: Array  # Vehicles left, by kind.
    able: Array  # Scratch for the kinds that can serve a customer.
    sorter: Sorter

    @classmethod
    def of(cls, instance: Instance) -> "RouteKeys":
        size, kinds = len(instance.customers), len(instance.kinds)
        group, after, spare, able = (np.zeros(length, np.int32) for length in (size, size, kinds, kinds))
        return cls(instance, group, after, table(TRIP, size + 1), spare, able, Sorter.of(size))


@inlined
def begin(space: RouteKeys, route: int, kind: int) -> None:
    trip = space.trips[route]
    trip.load = trip.volume = trip.km = 0.0
    trip.duration, trip.earliest, trip.latest = shift_span(space.instance, kind)
    trip.kind, trip.first, trip.last = kind, -1, space.instance.kinds[kind].start


@inlined
def has_room(space: RouteKeys, route: int, customer: int) -> bool:
    trip, order = space.trips[route], space.instance.customers[customer]
    kind = space.instance.kinds[trip.kind]
    fits = trip.load + order.demand <= kind.capacity + SLACK and trip.volume + order.volume <= kind.volume + SLACK
    return fits and (order.pin < 0 or order.pin == trip.kind)


@inlined
def extended(space: RouteKeys, route: int, customer: int) -> Span:
    trip, instance = space.trips[route], space.instance
    so_far = Span(trip.duration, trip.earliest, trip.latest)
    return follow(so_far, travel(instance, trip.last, customer), stop_span(instance, customer))


@inlined
def can_append(space: RouteKeys, route: int, customer: int) -> bool:
    trip, instance = space.trips[route], space.instance
    end = instance.kinds[trip.kind].end
    if not has_room(space, route, customer):
        return False
    if instance.irregular and max(instance.km[trip.last, customer], instance.km[customer, end]) >= instance.no_road:
        return False
    if not instance.timed:
        return True
    whole = follow(extended(space, route, customer), travel(instance, customer, end), shift_span(instance, trip.kind))
    return in_time(instance, trip.kind, whole)


@inlined
def append(space: RouteKeys, route: int, customer: int) -> None:
    trip, instance = space.trips[route], space.instance
    if instance.timed:
        trip.duration, trip.earliest, trip.latest = extended(space, route, customer)
    trip.load += instance.customers[customer].demand
    trip.volume += instance.customers[customer].volume
    trip.km += instance.km[trip.last, customer]
    if trip.first < 0:
        trip.first = customer
    else:
        space.after[trip.last] = customer
    trip.last, space.after[customer], space.group[customer] = customer, -1, route


@kernel
def able_kinds(space: RouteKeys, route: int, customer: int) -> int:
    """List the kinds that are left and can serve a customer alone, using the unopened `route` as scratch."""
    found = 0
    for kind in range(len(space.spare)):
        if space.spare[kind] > 0:
            begin(space, route, kind)
            if can_append(space, route, customer):
                space.able[found] = kind
                found += 1
    return found


@inlined
def open_with(space: RouteKeys, route: int, kind: int, customer: int) -> None:
    begin(space, route, kind)
    append(space, route, customer)
    space.spare[kind] -= 1


@inlined
def fits_between(space: RouteKeys, route: int, head: Span, before: int, customer: int, behind: int) -> bool:
    instance, kind = space.instance, space.trips[route].kind
    end = instance.kinds[kind].end
    if max(instance.km[before, customer], instance.km[customer, behind if behind >= 0 else end]) >= instance.no_road:
        return False
    span, place = follow(head, travel(instance, before, customer), stop_span(instance, customer)), customer
    while behind >= 0 and span.latest >= 0:
        span = follow(span, travel(instance, place, behind), stop_span(instance, behind))
        place, behind = behind, space.after[behind]
    return in_time(instance, kind, follow(span, travel(instance, place, end), shift_span(instance, kind)))


@inlined
def insert_between(space: RouteKeys, route: int, before: int, customer: int, behind: int) -> None:
    trip = space.trips[route]
    space.after[customer] = behind
    if behind != trip.first:
        space.after[before] = customer
    stop = customer if behind == trip.first else trip.first
    begin(space, route, trip.kind)
    while stop >= 0:
        following = space.after[stop]
        append(space, route, stop)
        stop = following


@kernel
def squeeze_in(space: RouteKeys, routes: int, customer: int) -> None:
    """Put a customer at the first place that fits in an earlier route, if there is one."""
    instance = space.instance
    for route in range(routes):
        kind = space.trips[route].kind
        head, before, behind = shift_span(instance, kind), instance.kinds[kind].start, space.trips[route].first
        for _ in range(len(space.group) if has_room(space, route, customer) else 0):
            if fits_between(space, route, head, before, customer, behind):
                insert_between(space, route, before, customer, behind)
                return
            if behind < 0:
                break
            head = follow(head, travel(instance, before, behind), stop_span(instance, behind))
            before, behind = behind, space.after[behind]


@inlined
def clear(space: RouteKeys) -> None:
    for kind in range(len(space.spare)):
        space.spare[kind] = space.instance.kinds[kind].count
    space.group[:] = UNPLANNED


@inlined
def total(space: RouteKeys, routes: int) -> float:
    instance, cost = space.instance, 0.0
    for route in range(routes):
        trip = space.trips[route]
        kind = instance.kinds[trip.kind]
        cost += kind.fixed + kind.rate * (trip.km + instance.km[trip.last, kind.end])
    left_out = 0
    for route in space.group:
        left_out += route == UNPLANNED
    return cost + left_out * instance.penalty


@decoder(RouteKeys)
@kernel
def decode(space: RouteKeys, keys: Array) -> float:
    size, routes = len(space.group), 0
    clear(space)
    sort_keys(keys[:size], space.sorter)
    for customer in space.sorter.order:
        if routes and can_append(space, routes - 1, customer):
            append(space, routes - 1, customer)
            continue
        able = able_kinds(space, routes, customer)
        if able:
            open_with(space, routes, space.able[min(int(keys[size + customer] * able), able - 1)], customer)
            routes += 1
        else:
            squeeze_in(space, routes, customer)
    return total(space, routes)


@inlined
def nearest_that_fits(space: RouteKeys, route: int) -> int:
    best, least, km = -1, np.inf, space.instance.km[space.trips[route].last]
    for customer in range(len(space.group)):
        if space.group[customer] == UNPLANNED and km[customer] < least and can_append(space, route, customer):
            best, least = customer, km[customer]
    return best


@kernel
def nearest_neighbour(space: RouteKeys, largest_first: Array) -> float:
    """Fill one vehicle after another, always driving to the nearest customer that still fits."""
    clear(space)
    routes = 0
    for kind in largest_first:
        while space.spare[kind] > 0:
            begin(space, routes, kind)
            for _ in range(len(space.group)):
                customer = nearest_that_fits(space, routes)
                if customer < 0:
                    break
                append(space, routes, customer)
            if space.trips[routes].first < 0:
                break
            space.spare[kind] -= 1
            routes += 1
    for customer in range(len(space.group)):
        if space.group[customer] == UNPLANNED:
            squeeze_in(space, routes, customer)
    return total(space, routes)


@kernel
def write_solution(space: RouteKeys, solution: Array) -> None:
    routes, row = 0, 0
    for customer in range(len(space.group)):
        routes = max(routes, space.group[customer] + 1)
        if space.group[customer] == UNPLANNED:
            solution[row, 0], solution[row, 1], solution[row, 2] = customer, UNPLANNED, -1
            row += 1
    for route in range(routes):
        stop = space.trips[route].first
        while stop >= 0:
            solution[row, 0], solution[row, 1], solution[row, 2] = stop, route, space.trips[route].kind
            stop, row = space.after[stop], row + 1
