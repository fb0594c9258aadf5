"""Undistort the user's files: photos, video and tables of points."""
