find_package(Eigen3 REQUIRED NO_MODULE)
pkg_check_modules(XLSX REQUIRED IMPORTED_TARGET libzip expat)

cellbench_library(battery USES passport PRIVATE Eigen3::Eigen PkgConfig::XLSX ${BEARSSL_LIBRARY})
cellbench_embed(battery panasonic_18650pf ${PROJECT_SOURCE_DIR}/fixtures/cells/panasonic-18650pf.yaml)
cellbench_embed(battery hopping_50ah ${PROJECT_SOURCE_DIR}/fixtures/cells/hopping-50ah.yaml)
# Without inlining, Eigen and the sampled link are too slow for the sanitizer pass.
set_source_files_properties(detect/estimator.cpp fit/circuit_fit.cpp network/network.cpp hopping/link.cpp
                            PROPERTIES COMPILE_OPTIONS -O2)
