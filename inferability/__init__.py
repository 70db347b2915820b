"""Running Inferability Lab: the command line and the server."""
