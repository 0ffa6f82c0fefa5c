"""A broker's file, or a list of amounts, as holdings."""
