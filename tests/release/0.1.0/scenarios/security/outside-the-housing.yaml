description: >-
  A reader that the housing keeps at a distance finds no tag. The range is the field model's, which knows no
  shielding and no larger antenna.
  Fails with --set housing=5cm
tags: [security]
params: {housing: 15 cm}
steps:
  - snoop:
    label: inside
    expect: {readable: {min: 1}}
  - simulate: {distance: "${housing}"}
  - snoop:
    label: outside
    expect: {tags: {max: 0}}
