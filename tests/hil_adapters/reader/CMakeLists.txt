cellbench_test(reader USES chips ftdi_adapter virtual_bench)
