# Its functions are for other kernels only: see _dense.pxd.
