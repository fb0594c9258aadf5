"""Finds lattices of corners or blobs in a grey image, whatever board they belong to."""
