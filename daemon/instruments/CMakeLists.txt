cellbench_library(instruments USES engine)
