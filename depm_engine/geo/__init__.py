"""The sea area that each station stands for."""
