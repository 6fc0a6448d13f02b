"""A live incident, as a pure function of its scenario, its events and the plans that were followed.

`Ledger` holds what was reported, and refuses bad events. `Incident` adds what the crews have done.
`Remainder` is the static problem that is left, and `Past` joins its solution to what is settled.
"""
