cellbench_test(service USES service)
