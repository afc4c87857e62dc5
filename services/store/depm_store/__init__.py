"""Every rule about keys, datasets, jobs and versions, as plain functions on a session.

No function here commits: its caller does, once, through `Store.transaction`.
"""
