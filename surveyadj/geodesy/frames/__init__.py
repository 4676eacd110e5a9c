"""How coordinates turn into what an instrument sees, on a plane, a sphere or a map grid."""
