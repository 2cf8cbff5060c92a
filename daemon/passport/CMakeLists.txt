pkg_check_modules(LIBMOSQUITTO REQUIRED IMPORTED_TARGET libmosquitto)
cellbench_library(passport USES controller PRIVATE PkgConfig::LIBMOSQUITTO OpenSSL::SSL Threads::Threads)
