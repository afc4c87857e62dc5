"""The HTTP interface. It holds no state and no rule: those are in `depm_store`."""
