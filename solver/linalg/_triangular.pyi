# Its functions are for other kernels only: see _triangular.pxd.
