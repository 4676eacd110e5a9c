"""What a field file leaves unsaid: faces, orientations, computed stations, repeated downloads and reused names."""
