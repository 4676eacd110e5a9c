"""Sparse Cholesky factorisation and the selected inverse. Knows nothing of surveying."""
