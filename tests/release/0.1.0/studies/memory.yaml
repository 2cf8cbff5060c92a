name: memory
steps:
  - discover
  - authenticate
  - read_memory: {bytes: 4, equals: "01020304"}
