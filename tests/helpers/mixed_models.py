"""Mixed-integer models as people write them: reals without bounds, switched off by a big M."""

import itertools

import dimod
from dimod import Binary, Real, quicksum


def lot_sizing(rng, size, big, amount=Real):
    """Two products share a machine for `size` periods, and each setup costs."""
    cqm, costs, made = dimod.CQM(), [], {}
    for product in "ab":
        stock = 0
        for t in range(size):
            setup, left = Binary(("setup", product, t)), amount(("left", product, t))
            made[product, t] = own = amount(("made", product, t))
            cqm.add_constraint(stock + own - left == int(rng.integers(10, 70)))
            cqm.add_constraint(own - big * setup <= 0)
            costs.append(int(rng.integers(60, 200)) * setup + int(rng.integers(1, 4)) * own + left)
            stock = left
    for t in range(size):
        cqm.add_constraint(made["a", t] + made["b", t] <= 170)
    cqm.set_objective(quicksum(costs))
    return cqm


def network_design(rng, size, big, amount=Real):
    """Node 0 supplies the others through arcs that cost to build and to use."""
    ring = [(v, (v + 1) % size) for v in range(size)]
    others = [arc for arc in itertools.permutations(range(size), 2) if rng.random() < 3 / size]
    cqm, costs = dimod.CQM(), []
    flows = {arc: amount(("flow", *arc)) for arc in ring + others}
    for arc, flow in flows.items():
        is_built = Binary(("built", *arc))
        cqm.add_constraint(flow - big * is_built <= 0)
        costs.append(int(rng.integers(20, 120)) * is_built + int(rng.integers(1, 6)) * flow)
    for v in range(1, size):
        arriving = quicksum(flow for (_, head), flow in flows.items() if head == v)
        leaving = quicksum(flow for (tail, _), flow in flows.items() if tail == v)
        cqm.add_constraint(arriving - leaving == int(rng.integers(1, 9)))
    cqm.set_objective(quicksum(costs))
    return cqm


def battery(rng, size, big):
    """A battery with losses trades for `size` hours, and cannot charge and discharge at once."""
    cqm, costs, level = dimod.CQM(), [], 4.0
    for t, price in enumerate(rng.uniform(-10, 60, size).round(2).tolist()):
        bought, sold, is_charging = Real(("bought", t)), Real(("sold", t)), Binary(("charging", t))
        after = Real(("level", t), upper_bound=13.5)
        cqm.add_constraint(level + 0.95 * bought - sold / 0.93 - after == 0)
        cqm.add_constraint(bought - big * is_charging <= 0)
        cqm.add_constraint(sold + big * is_charging <= big)
        costs.append(price * (bought - sold) + 3 * is_charging)
        level = after
    cqm.set_objective(quicksum(costs))
    return cqm


def warehouses(rng, size, big, amount=Real):
    """`size` sites of limited capacity may open, and serve twice as many shops."""
    cqm, demands = dimod.CQM(), rng.integers(5, 35, 2 * size).tolist()
    sent = [[amount(("sent", site, shop)) for shop in range(2 * size)] for site in range(size)]
    costs = [int(rng.integers(1, 20)) * own for row in sent for own in row]
    for site, row in enumerate(sent):
        is_open = Binary(("open", site))
        cqm.add_constraint(quicksum(row) - big * is_open <= 0)
        cqm.add_constraint(quicksum(row) <= int(rng.integers(70, 150)))
        costs.append(int(rng.integers(200, 600)) * is_open)
    for shop, demand in enumerate(demands):
        cqm.add_constraint(quicksum(row[shop] for row in sent) >= demand)
    cqm.set_objective(quicksum(costs))
    return cqm


KINDS = lot_sizing, network_design, battery, warehouses
# A big M of this size cuts off no optimum of any of them, up to a size of 20.
SMALL_M = 200
