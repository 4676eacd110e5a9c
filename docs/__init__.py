"""The manual and its sample files, installed as surveyadj.docs so that the window can show them."""
