"""Other parsers behind one command line. They run in an environment of their own."""
