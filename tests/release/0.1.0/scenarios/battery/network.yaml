name: tamper network
description: >-
  The experiment of Rahman et al., on tables that a model made. Give the paper's printed ones, or your own, with
  --set. On the paper's, the network scores the forgeries better than the honest records; counting the charge
  finds them.
tags: [battery]
params:
  train: ../../fixtures/battery/lead-acid-a.csv
  normal: ../../fixtures/battery/lead-acid-b.csv
  other: ../../fixtures/battery/lead-acid-c.csv
steps:
  - tamper_network: {train: "${train}", normal: "${normal}", other: "${other}", rated: 8 Ah, rows: 19, count: 30}
    expect:
      training: {max: 0.5 %}
      flagged_normal: {max: 6 %}
      flagged_relabelled: {min: 95 %}
