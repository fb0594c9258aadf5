"""Which photo to take next: the pose that most lowers the expected error over the whole image."""
