"""Cameras as other tools store them: one module for each tool, which reads and writes."""
