name: desk
actions:
  pause: {command: [sleep, "600"], timeout: 1 h}
