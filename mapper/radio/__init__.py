"""Radio maths on arrays."""
