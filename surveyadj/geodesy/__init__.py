"""The earth and the air: axes, projections, datums, and the frames in which sights are computed."""
