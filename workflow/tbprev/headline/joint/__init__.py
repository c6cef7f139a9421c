"""The joint model: recorded factors and a hidden signal together decide who is tested.

counts -> grid -> shares -> fit and profile, for each of the shapes -> model,
which checks, prevalence, risk and tables then read.
"""
