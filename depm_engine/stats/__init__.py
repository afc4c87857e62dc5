"""Compiled fitting kernels, resampling and intervals."""
