"""Many simulations of a lab, compared with confidence.

with LocalPool() as pool:
    sweep = run_sweep(Plan("lab.yaml", ["plugins.path=static,widest_shortest"], seeds=range(5)), pool)
static, widest = sweep.cells
widest.minus(static, "blocking")
"""
