"""What each component holds: as it is given, by its stream's composition, or by its service."""
