"""The error model D(ΔX) = D_c + B·S·Bᵀ: the weights D_c and the shared sources B."""
