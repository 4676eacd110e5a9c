"""From start values to a converged solution: datum, normal equations, iteration, and what is left out."""
