"""One module per outside format, each giving the tables of a case."""
