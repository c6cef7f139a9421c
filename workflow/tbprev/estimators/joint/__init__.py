"""The joint model: recorded factors and a hidden signal together decide who is tested.

counts -> grid -> shares -> shapes -> fit -> model, which checks, prevalence and risk then read.
"""
