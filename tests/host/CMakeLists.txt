cellbench_test(host USES host)
