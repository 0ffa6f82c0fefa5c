"""A user's file as cells, numbers and dates."""
