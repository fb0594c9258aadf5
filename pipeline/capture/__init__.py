"""What `capture` does: it watches a camera, takes the photos that help, and says which to take next."""
