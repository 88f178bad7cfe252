"""Instances and tables as we write them."""
