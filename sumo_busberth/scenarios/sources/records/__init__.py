"""A line that is fitted to the records of what its buses did."""
