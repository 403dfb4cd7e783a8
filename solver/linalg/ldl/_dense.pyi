# Its other functions are for kernels only: see _dense.pxd.
KERNELS: tuple[str, ...]

def use_kernel(name: str) -> None: ...
