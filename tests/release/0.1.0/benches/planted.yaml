planted_bugs: [no_second_authentication]
