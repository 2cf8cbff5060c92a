cellbench_test(security USES readout)
