# tbprev survey
# Illustrative counts, after Figures 5 and 6 of Cohen, Hedt and Pagano (2010).
# To plan a survey, give `expected: 0.1` (a share) in place of `resistant`.
new:
  public_share: 0.2
  public: {tested: 200, resistant: 20}
  private: {tested: 50, resistant: 10}
retreatment:
  public_share: 0.7
  public: {tested: 200, resistant: 60}
  private: {tested: 50, resistant: 20}
retreatment_share: 0.1
wanted_width: 0.1  # ±5 points
