cellbench_test(release USES readout ftdi_adapter virtual_bench firmware_core)
