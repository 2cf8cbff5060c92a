cellbench_library(faults USES readout)
