cellbench_test(buses USES readout)
