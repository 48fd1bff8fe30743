bias: {totals: {points: 30}}
reference_priors: {points: 41}
risk: {points: 5, triples: 128}
