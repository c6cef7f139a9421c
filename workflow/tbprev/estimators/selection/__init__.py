"""The selection model of Burger and McLaren (2017): prevalence from how positivity falls."""
