"""Runs under pandapower's own pandas. For each line of JSON on its input, a list of states, it
prints the losses in kW of the grid file that it was started with."""

import json
import sys

import pandapower

net = pandapower.from_json(sys.argv[1])
for line in sys.stdin:
    losses = []
    for state in json.loads(line):
        net.line["in_service"] = state
        pandapower.runpp(net, max_iteration=20)
        losses.append(1000 * net.res_line["pl_mw"].sum())
    print(json.dumps(losses), flush=True)
