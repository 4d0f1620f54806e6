"""The search for the best policy, given only a function that scores policies.

`search` keeps the record of what was tried, and `methods` holds the ways of choosing what to try next.
"""
