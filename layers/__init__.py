"""The built-in layers, registered in the entry-point group pawr_mapper.layers."""
