# tbprev sectors
# The parameters under Figure 4 of Cohen, Hedt and Pagano (2010), BMC Public Health 10:355.
# They are illustrative: replace them with your own.
new_public_share: {susceptible: 0.2, resistant: 0.16}
failure:
  public: {susceptible: 0.1, resistant: 0.25}
  private: {susceptible: 0.1, resistant: 0.25}
acquired_resistance: {public: 0.1, private: 0.1}  # private: 0.3 gives Simpson's paradox
return_to_same_sector: {public: 0.85, private: 0.5}
lost: 0.2
relative_transmissibility: 0.6
