cellbench_test(virtual_tag USES virtual_bench ${BEARSSL_LIBRARY})
