"""Small areas: each district's risk, borrowed from its region and its neighbours.

geojson -> matching, geometry -> spatial_model -> risks -> estimator
"""
