"""Lays a figure out for a given width, on a page or on paper."""
