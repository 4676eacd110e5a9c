"""The observations in use as numbered arrays, with their sights and their place on a map grid."""
