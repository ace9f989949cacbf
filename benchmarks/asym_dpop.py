"""AsymDPOP at its paper's largest setting: python benchmarks/asym_dpop.py"""

import statistics

from common import generate, show

import dcopbench


def rows():
    problems = [generate("adcop", seed, n=24, d=3, density=0.25) for seed in range(50)]
    dcopbench.solve(problems[0], "asym_dpop")
    for k_p in (2, 3):
        results = [dcopbench.solve(problem, "asym_dpop", k_p=k_p, k_e=1) for problem in problems]
        assert all(result.status == "optimal" for result in results)
        seconds, nclo, memory = (
            [result.metrics[key] for result in results]
            for key in ("runtime", "nclo", "table_memory")
        )
        yield (
            k_p,
            statistics.median(seconds),
            max(seconds),
            statistics.median(nclo),
            max(memory) / 1e6,
        )


if __name__ == "__main__":
    show(
        "AsymDPOP with k_e=1 on 50 ADCOPs of 24 agents",
        ["k_p", "median CPU s", "slowest CPU s", "median NCLOs", "most table memory (MB)"],
        rows(),
    )
