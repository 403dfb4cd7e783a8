"""Sparse matrices, orderings and the supernodal LDLᵀ factorisation. Nothing here knows of linear programs."""
