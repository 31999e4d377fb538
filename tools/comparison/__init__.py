"""Measures firn and its peers. tools/compare is the way in."""
