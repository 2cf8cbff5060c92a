trust: {keys: [../keys/lab.pub.pem]}
virtual:
  tags: [{signature: "5CFD00FA58D74C6354DAF103E7C5061E37DF597D08F79C4249EAB298154265AF"}]
