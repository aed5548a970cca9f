"""Series to one set of dates, and the judgement of what their values are."""
