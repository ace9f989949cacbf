"""Each solver against the authors' code: python benchmarks/peers.py [SOLVER ...]"""

import json
import statistics
import sys

from common import INSTANCES, show, yardstick

import dcopbench


def rows(only):
    peers = json.loads((INSTANCES / "peers.json").read_text())
    scale = yardstick() / peers["yardstick_seconds"]
    for case in peers["cases"]:
        if only and case["solver"] not in only:
            continue
        problem = dcopbench.load(INSTANCES / case["file"])
        results = [dcopbench.solve(problem, case["solver"], **case["params"]) for _ in range(6)][1:]
        got = results[0].value if "value" in case else results[0].metrics["last_value"]
        assert abs(got - case.get("value", case.get("last_value"))) < 1e-6, results[0]
        ours = statistics.median(result.metrics["runtime"] for result in results)
        theirs = case["peer_cpu_seconds"] * scale
        yield case["solver"], case["params"], ours, theirs, round(theirs / ours)


if __name__ == "__main__":
    show(
        "Peers", ["solver", "parameters", "ours", "theirs (estimate)", "ratio"], rows(sys.argv[1:])
    )
