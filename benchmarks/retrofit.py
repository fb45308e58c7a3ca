"""How near the steps of a retrofit come to each other from seed to seed, on one core.

OPENBLAS_NUM_THREADS=1 python benchmarks/retrofit.py
"""

import time

import pinchworks as pw

SEEDS, MOVES, CHANGES = 3, 5_000_000, 4


def main() -> None:
    plant = pw.build_plant(pw.load_plant("examples/crude-preheat.json"))
    pw.synthesize(plant, iterations=1)  # compiles the search
    started, gains = time.process_time(), []
    for seed in range(SEEDS):
        result = pw.synthesize(plant, max_structural_changes=CHANGES, iterations=MOVES, seed=seed)
        assert result.retrofit and result.start
        today = result.start.totals.annual_operating_cost or 0.0
        gains.append([today - (step.annual_cost or 0.0) for step in result.retrofit.steps])
    for count, found in enumerate(zip(*gains, strict=True)):
        print(f"| {count} | {max(found):,.0f} | {min(found):,.0f} |")
    print(f"{(time.process_time() - started) / SEEDS:.0f} s of CPU time for each seed")


if __name__ == "__main__":
    main()
