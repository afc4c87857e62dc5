"""What is made from stored versions: comparisons, bundles, and series for other programs."""
