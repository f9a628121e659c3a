"""`counter=True`: from a total to its rate."""
