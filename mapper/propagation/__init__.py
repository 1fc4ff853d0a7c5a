"""Propagation models, registered in the entry-point group pawr_mapper.propagation."""
