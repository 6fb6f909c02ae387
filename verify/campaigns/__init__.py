"""Campaigns turn claims and cases into result records."""
