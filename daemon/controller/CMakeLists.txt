pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)
cellbench_library(controller USES readout firmware_core PRIVATE PkgConfig::RE2)
# Asio is slow to compile, and its macros are best kept from the other files.
set_property(SOURCE link/serial_port.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
