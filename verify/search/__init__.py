"""Searching harder: the matrix of assumptions, soak and stress."""
