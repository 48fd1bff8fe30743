tutorial: {particles: 250}
