cellbench_library(readout USES engine traces chips ftdi_adapter linux_adapter virtual_bench PRIVATE OpenSSL::Crypto)
cellbench_embed(readout test_key_pem ${PROJECT_SOURCE_DIR}/fixtures/keys/cellbench-test.key.pem)
