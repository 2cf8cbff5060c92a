cellbench_test(base USES base bus)
