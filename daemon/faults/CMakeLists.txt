cellbench_library(faults USES readout PRIVATE nlohmann_json::nlohmann_json)
