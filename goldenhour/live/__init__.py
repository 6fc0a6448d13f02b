"""A live incident: reports make a record, the record an estimate, and the estimate a problem.

`record` holds only what was reported. `estimate` adds what the published orders and the clock
suggest. The modules here turn an estimate into a `Problem`, and its solution into the next plan.
"""
