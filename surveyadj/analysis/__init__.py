"""What can be learnt from a result beyond its values. Nothing here changes a project unasked."""
