"""Two liquids on channels of one kind. Mixed channels and a campaign build on it."""
