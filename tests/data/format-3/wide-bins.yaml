model: random-cluster
q: 2
seed: 3
chains: 2
observables: [wrapping, moments]
sizes: { 4: 2000 }
