cellbench_test(engine USES engine)
