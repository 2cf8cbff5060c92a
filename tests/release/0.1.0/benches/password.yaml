trust:
  passwords: {read: ../keys/tag.pw}
virtual:
  tags: [{passwords: {read: "1D95B4C3"}, protect: [read_memory], memory: "01020304"}]
