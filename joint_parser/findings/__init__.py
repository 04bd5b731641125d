"""What parsed sentences show: counts, concordances and collocations."""
