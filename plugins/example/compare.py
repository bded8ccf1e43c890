from agentd import api

for path in ("static", "widest_shortest", "least_loaded"):
    runs = [api.simulate("lab.yaml", settings=[f"plugins.path={path}"], seed=seed) for seed in (1, 2, 3)]
    print(f"{path:16}", *(f"{run['blocking']:.2%}" for run in runs))
