cellbench_test(instruments USES instruments)
