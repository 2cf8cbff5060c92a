cellbench_library(traces USES host chips ftdi_adapter)
