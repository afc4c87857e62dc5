"""What every method's figures are drawn with: one style, common charts, and maps."""
