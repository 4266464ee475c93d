"""Sources become a `Corpus`: `raw_bytes`, `lines`, one of the `readers`, `tokens`, `corpus`."""
