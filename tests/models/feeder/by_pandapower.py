"""Runs under pandapower's own pandas. `make FOLDER COUNT` writes grids that use every convention,
and `flow FILE...` prints each file's figures."""

import json
import sys

import numpy as np
import pandapower as pp


def figures(path):
    net = pp.from_json(path)
    pp.runpp(net, tolerance_mva=1e-10, numba=False, max_iteration=40)
    losses = net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum()
    loading = np.nanmax(np.append(net.res_line.loading_percent, net.res_trafo.loading_percent))
    voltages = net.res_bus.vm_pu
    return [1000 * losses, voltages.min(), voltages.max(), loading / 100]


def make(seed):
    rng = np.random.default_rng(seed)
    net = pp.create_empty_network(f_hz=float(rng.choice([50, 60])), sn_mva=rng.uniform(1, 100))
    indices = iter(rng.permutation(500).tolist())
    shift, middle = float(rng.choice([0, 30, 150, -30])), []

    def bus(kv):
        return pp.create_bus(net, kv, index=next(indices))

    def line(a, b):
        return pp.create_line_from_parameters(
            net, *rng.permutation([a, b]), *rng.uniform(0.1, 0.9, 3), rng.uniform(0, 400),
            rng.uniform(0.1, 0.4), g_us_per_km=rng.uniform(0, 2), df=rng.uniform(0.7, 1),
            parallel=int(rng.integers(1, 3)), index=next(indices),
        )  # fmt: skip

    for _ in range(rng.integers(1, 4)):
        high, low = bus(110), bus(20)
        pp.create_ext_grid(net, high, rng.uniform(0.99, 1.03), rng.uniform(-0.5, 0.5))
        trafo = pp.create_transformer_from_parameters(
            net, high, low, rng.uniform(10, 40), rng.uniform(108, 112), rng.uniform(19.8, 20.5),
            rng.uniform(0.1, 0.5), rng.uniform(8, 14), rng.uniform(0, 30), rng.uniform(0, 0.4),
            shift, tap_side=str(rng.choice(["hv", "lv"])), tap_neutral=3, tap_min=0, tap_max=6,
            tap_pos=int(rng.integers(1, 6)), tap_step_percent=1.25, tap_changer_type="Ratio",
            parallel=int(rng.integers(1, 3)), df=rng.uniform(0.8, 1), index=next(indices),
        )  # fmt: skip
        is_open = bool(middle) and rng.random() < 0.3
        pp.create_switch(net, rng.choice([high, low]), trafo, "t", closed=not is_open)
        middle.append(low)
    for _ in range(rng.integers(8, 25)):
        before, new = rng.choice(middle[-4:]), bus(20)
        middle.append(new)
        if rng.random() < 0.15:
            pp.create_switch(net, before, new, "b")
        else:
            pp.create_switch(net, new, line(before, new), "l", closed=rng.random() > 0.03)
    for _ in range(rng.integers(0, 6)):
        a, b = rng.choice(middle, 2, replace=False)
        tie = line(a, b)
        net.line.loc[tie, "in_service"] = rng.random() > 0.2
        for end in (a, b):
            pp.create_switch(net, end, tie, "l", closed=rng.random() < 0.5)
    pp.create_switch(net, *rng.choice(middle[3:], 2, replace=False), "b", closed=rng.random() < 0.3)
    for create in (pp.create_load, pp.create_load, pp.create_sgen):
        for own in rng.choice(middle, 8):
            power = rng.uniform(0, 0.6), rng.uniform(-0.1, 0.2)
            create(net, own, *power, scaling=rng.uniform(0, 1.5), in_service=rng.random() > 0.1)
    low = bus(0.4)
    pp.create_transformer(net, middle[-1], low, "0.63 MVA 20/0.4 kV", tap_pos=1)
    pp.create_load(net, low, 0.3, 0.05)
    pp.create_group(net, ["load"], [net.load.index[:3].tolist()], name="first three")
    pp.create_gen(net, middle[0], 1, in_service=False)
    if rng.random() < 0.4:
        net.bus.loc[rng.choice([low, *middle[-3:]]), "in_service"] = False
    return net


if sys.argv[1] == "make":
    paths = [f"{sys.argv[2]}/{seed}.json" for seed in range(int(sys.argv[3]))]
    for seed, path in enumerate(paths):
        pp.to_json(make(seed), path)
print(json.dumps([figures(path) for path in (paths if sys.argv[1] == "make" else sys.argv[2:])]))
