cellbench_test(faults USES faults)
