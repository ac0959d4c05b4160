"""Everything that an owner may choose."""
