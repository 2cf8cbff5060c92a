cellbench_test(lamps USES engine)
