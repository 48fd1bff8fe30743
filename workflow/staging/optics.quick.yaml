fano: {shots: 10000}
drift: {paths: 5000}
hierarchy: {trials: 1000, fits: 10}
tomography: {trials: {mixed: 6, pure: 4}, particles: 256}
