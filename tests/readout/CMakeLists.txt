cellbench_test(readout USES readout faults ftdi_adapter virtual_bench)
