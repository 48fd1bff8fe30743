"""The NV centre itself: optical cycle, photon statistics, drift and spin dynamics."""
