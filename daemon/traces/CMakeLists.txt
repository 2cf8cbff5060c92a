cellbench_library(traces USES engine chips ftdi_adapter)
