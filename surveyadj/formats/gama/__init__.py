"""GNU Gama's gama-local XML, in and out."""
