"""From individual fish to sex ratio, spawning fraction, weight and fecundity."""
