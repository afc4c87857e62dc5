"""A module for each command, named after it, whose function `command` is registered by `depm_cli.main`.

Each imports what is heavy inside that function, so that `depm --help` is quick.
"""
