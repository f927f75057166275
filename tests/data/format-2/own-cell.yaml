model: mine-site
lattice: { sites: 2, bonds: [[0, 1, [0, 0]], [0, 1, [-1, 0]], [0, 1, [0, -1]], [1, 1, [2, 1]]] }
seed: 1
p: 0.6
observables: [wrapping, clusters, paths, sizes]
sizes: { 5: 20000, 70: 600 }
