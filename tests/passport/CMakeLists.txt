cellbench_test(passport USES passport Threads::Threads)
