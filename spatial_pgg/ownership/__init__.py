"""Works out which of a model's rules are built in and which are the user's.

A user changes a rule by overriding a method, or by editing agents.py or model.py. This package
detects both, and inspects the user's code to see what it can call, read and assign. The results
decide which work a run can safely skip, and which warnings the user gets.
"""
