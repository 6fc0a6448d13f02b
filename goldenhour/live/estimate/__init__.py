"""Where each crew and patient probably is: a function of the record, the orders and the clock."""
